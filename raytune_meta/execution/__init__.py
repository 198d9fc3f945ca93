"""Does runs in batches, in this process or on Ray."""
