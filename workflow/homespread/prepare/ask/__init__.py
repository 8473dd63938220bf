"""Finds what the data leave open and the study file does not settle, and asks about it."""
