"""Writes the methods section from the settings that were used."""
