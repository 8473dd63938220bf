"""Missing statuses, onsets and covariates, which the likelihood sums over or samples."""
