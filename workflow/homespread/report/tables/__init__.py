"""Each kind of table, built once as data."""
