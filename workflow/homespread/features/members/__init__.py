"""Households in which some members have no row."""
