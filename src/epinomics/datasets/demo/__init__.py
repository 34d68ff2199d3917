"""Invented data from a fixed seed, so that everything runs with no network."""
