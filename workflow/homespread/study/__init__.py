"""The study file: its schema, its expressions and its variants."""
