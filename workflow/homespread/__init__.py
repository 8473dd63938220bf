"""Household transmission models, from a line list to a supplement."""

__version__ = "1.0.0"
