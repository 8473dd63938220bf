"""The likelihoods, their simulators and their priors. Models see arrays, never files."""
