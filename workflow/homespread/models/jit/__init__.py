"""Compiles the kernels with numba, and lets one call another by its address."""
