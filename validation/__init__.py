"""Sets homespread's fits of real data beside the reference, its peers and published values."""
