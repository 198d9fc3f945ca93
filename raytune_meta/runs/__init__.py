"""One run: its budget and best point, and how each kind of algorithm performs it."""
