"""Drafts a study file for `homespread init`, from what the data settle and the user answers."""
