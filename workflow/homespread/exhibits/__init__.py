"""Holds each kind of table or figure in one module. `study/exhibit.py` says what one has."""
