"""Goodness of fit, by simulation and permutation, and the analyses that stand beside a fit."""
