"""Gives the hazard that the likelihoods share, from the community and between housemates."""
