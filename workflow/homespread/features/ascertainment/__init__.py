"""Households that were found through any one of their cases."""
