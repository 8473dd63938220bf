"""Reads users' files into tables of text cells, and works out what the cells mean."""
