"""Beyond the paper: the search for a protograph and its merges together."""

from .race import design_code

__all__ = ["design_code"]
