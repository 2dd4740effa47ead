"""What the chapters draw and say: figures, tables, computed prose and the verdict."""

from . import diagrams, plots, verdict
from .diagrams import names
from .page import plus_minus, say, show, slider, table, tex
from .plots import Curve

__all__ = [
    "Curve",
    "diagrams",
    "names",
    "plots",
    "plus_minus",
    "say",
    "show",
    "slider",
    "table",
    "tex",
    "verdict",
]
