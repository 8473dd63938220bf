"""Tables → case definitions → follow-up windows → analysis set."""
