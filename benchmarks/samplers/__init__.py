"""The samplers that peers.py compares. Each module has `measure(problem) -> list[Measurement]`."""
