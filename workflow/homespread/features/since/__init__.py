"""Covariates that switch on during follow-up, which `since()` defines."""
