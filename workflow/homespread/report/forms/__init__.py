"""Holds the words for each form. They stand apart from it, so that rewording refits nothing."""
