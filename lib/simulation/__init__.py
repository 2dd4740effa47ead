"""Section VII's measurements: error rates, and the `scan` for each frame's minimum rate."""

# ruff: noqa: F401
from .frames import draw
from .monte_carlo import ErrorRates, error_rates, minimum_rates
from .scan import self_information, shortest_prefixes
