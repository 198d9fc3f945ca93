"""The figures, on plain matplotlib.

Each kind has a module. Its `*_panel` functions draw one panel on a given `Axes` and return it; its `*_charts` function
yields the `Chart`s that apply to a sweep. `layout.figures` turns a chart into matplotlib figures, one for each page.
"""
