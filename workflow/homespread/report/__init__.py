"""Tables, figures, and the writers for each format. Nothing here computes a statistic."""
