"""The audit of the five papers: from the sweeps of sweeps/papers to the tables of docs/papers.md."""
