"""Turns each run into one number, lower being better. The tuner and the analysis share it."""
