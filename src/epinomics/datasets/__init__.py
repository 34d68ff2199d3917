"""Published data and the synthetic demos, as the tidy tables that models read."""
