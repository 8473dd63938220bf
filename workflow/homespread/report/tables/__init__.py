"""Builds each kind of table once, as data that every writer can format."""
