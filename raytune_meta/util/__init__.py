"""Helpers that know nothing of optimisation."""
