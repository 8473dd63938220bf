"""Parameters that are held at a value, and not estimated."""
