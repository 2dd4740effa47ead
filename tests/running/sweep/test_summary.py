import math

import numpy as np

from lib.running.sweep.summary import draw, summary
from lib.running.sweep.table import Row


def row(results, **parameters):
    return Row("key", parameters, results, None, "0")


def test_results_are_drawn_against_the_parameter_with_the_most_values():
    grid = {"code": ["a", "$b"], "p": [0.3, 0.001, 0.2]}
    rows = [
        row({"y": p * gain}, code=code, p=p)
        for gain, code in enumerate(grid["code"])
        for p in grid["p"]
    ]
    (ax,) = draw(rows, grid).axes
    assert (ax.get_xlabel(), ax.get_xscale(), ax.get_yscale()) == ("p", "log", "symlog")
    assert [line.get_label() for line in ax.lines] == ["code = a", r"code = \$b"]
    assert list(ax.lines[1].get_ydata()) == [0.001, 0.2, 0.3]
    assert summary(rows, grid).startswith(b"\x89PNG")


def test_what_is_no_finite_number_leaves_a_gap():
    results = [{"y": 1}, {"y": math.inf}, {"y": "text"}, {}]
    grid = {"name": list("abcd")}
    rows = [row(result, name=name) for result, name in zip(results, "abcd", strict=True)]
    (line,) = draw(rows, grid).axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), [1, np.nan, np.nan, np.nan])
    assert summary(rows, grid).startswith(b"\x89PNG")
