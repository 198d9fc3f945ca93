"""The can of least metal that holds 330 ml, in centimetres. At best its height equals its diameter."""

import math


def metal(x):
    radius, height = x
    return 2 * math.pi * radius * (radius + height)


def limits(x):
    """Feasible where every value is at most zero."""
    radius, height = x
    return [330 - math.pi * radius**2 * height, height - 12]
