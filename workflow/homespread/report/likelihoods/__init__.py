"""Holds each likelihood's equations, symbols and assumptions, for the methods section."""
