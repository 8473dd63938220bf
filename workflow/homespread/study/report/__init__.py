"""Defines the schema of the `report` section: the kinds of table and figure, and their needs."""
