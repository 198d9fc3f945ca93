"""A sweep that runs on a cluster's head as a Ray Job, and outlives the machine that sent it."""
