"""Looks for slips in data that are valid, and describes what was read."""
