"""Guesses what a data file holds, from its names and its values, for `homespread init`."""
