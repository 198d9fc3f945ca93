"""Measures how often the verdicts and intervals are right, on sweeps whose truth is known."""
