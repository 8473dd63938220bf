"""The workflow: which jobs a study needs, when they are stale, and how each one runs."""
