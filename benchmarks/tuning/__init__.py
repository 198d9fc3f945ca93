"""Our tuner against irace, TPE and random search: `python -m benchmarks.tuning`."""
