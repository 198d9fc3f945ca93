"""One module for each kind of figure. Each takes a `Subject` and yields the `Chart`s that apply to it."""
