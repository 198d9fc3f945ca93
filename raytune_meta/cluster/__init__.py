"""Runs a sweep on a cluster's head as a Ray Job, so that the submitting machine can disconnect."""
