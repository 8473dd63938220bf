"""The schema of the `report` section: the kinds of table and figure, and what each needs."""
