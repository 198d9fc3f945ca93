"""Doing runs: one at a time, in batches, in this process or on Ray. The only importer of Ray."""
