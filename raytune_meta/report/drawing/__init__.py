"""Small multiples, drawn quickly.

A matplotlib Axes takes some 60 ms to draw twice, and a large sweep has hundreds of panels. So panels are laid out
here, in points, and a whole figure reaches matplotlib as a few collections.
"""
