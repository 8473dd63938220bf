"""The distributions of the generation time and the incubation period, one to a module."""
