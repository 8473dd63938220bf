"""The version of homespread."""

__version__ = "1.0.0"
