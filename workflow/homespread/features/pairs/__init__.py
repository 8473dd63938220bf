"""Kinds of pair: a ratio for each named relation between two housemates."""
