"""Reads the tables, applies case definitions and follow-up, and builds the analysis set."""
