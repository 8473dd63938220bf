"""Draws each kind of figure."""
