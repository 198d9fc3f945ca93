"""The recommendation, its gain over the default, and the few lines that end a sweep."""
