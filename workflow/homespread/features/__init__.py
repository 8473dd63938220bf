"""Holds the optional parts of a model, each in a folder. `feature.py` says what one has."""
