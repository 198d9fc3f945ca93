"""Users' functions and files: finding them, telling when they change, and carrying them to workers."""
