"""Compartment models, and their fit to observed deaths."""
