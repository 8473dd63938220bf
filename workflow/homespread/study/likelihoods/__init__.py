"""A descriptor for each likelihood: what it takes, what it needs and what it can give.

A descriptor holds no compiled code, so the schema, the workflow and the reports can all read it.
It names the package under `models` that computes the likelihood.
"""
