"""Turns a simulated outbreak into a table, or into a study that runs as it is."""
