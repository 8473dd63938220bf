"""Holds a writer for each output format. No writer lets a user's text act as markup or code."""
