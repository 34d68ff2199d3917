"""Economic blocks that models share: the trade equilibrium and welfare."""
