"""Beyond the paper: the search for a protograph and its merges together."""

from .anneal import Guards, anneal
from .race import design_code

__all__ = ["Guards", "anneal", "design_code"]
