"""Tidy tables: what they must hold, and reading them as people save them."""
