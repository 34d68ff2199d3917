"""Scenario files, running them, and the results that they give."""
