"""A whole sweep: planning its runs, driving them, and the results that users get."""
