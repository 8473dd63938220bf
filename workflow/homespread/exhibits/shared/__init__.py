"""Holds what several kinds of table or figure share."""
