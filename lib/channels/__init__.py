"""The side information: `models` of X and Y, and `families` of them that one number sets."""

# ruff: noqa: F401
from .families import FAMILIES, Family, Noise, family
from .models import (
    BSC,
    AsymmetricChannel,
    Channel,
    DiscreteChannel,
    GaussianChannel,
    binary_entropy,
)
