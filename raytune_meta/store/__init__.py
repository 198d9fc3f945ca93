"""The results folder; the only code that knows its format. `docs/results.md` describes it."""
