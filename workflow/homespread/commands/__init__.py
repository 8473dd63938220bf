"""Does the work of the commands that check, simulate and plan a study."""
