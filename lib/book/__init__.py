"""What the chapters draw and say: figures, tables, computed prose and the verdict."""

from . import diagrams, ladders, live, plots, style, verdict, views
from .diagrams import names
from .effects import effects
from .estimates import Mean, Share
from .headlines import explanations, headlines
from .page import plus_minus, say, show, slider, table, tabs, tex
from .plots import Curve
from .stored import Results, of_book

__all__ = [
    "Curve",
    "Mean",
    "Results",
    "Share",
    "diagrams",
    "effects",
    "ladders",
    "explanations",
    "headlines",
    "live",
    "names",
    "of_book",
    "plots",
    "plus_minus",
    "say",
    "show",
    "slider",
    "style",
    "table",
    "tabs",
    "tex",
    "verdict",
    "views",
]
