"""Search for the best policy. Nothing here knows a model."""
