"""Turns tables as studies keep them into tables with a row for each person or record."""
