"""The sampler, maximum likelihood, diagnostics and the comparison of fits."""
