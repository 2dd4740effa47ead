import threading
from pathlib import Path

import pytest
from nbformat.v4 import new_notebook

from protocircle.publishing.side_by_side import side_by_side

LONG, EARLY = Path("long"), Path("early")
NOTEBOOKS = {
    LONG: new_notebook(metadata={"protocircle": {"seconds": 99}}),
    EARLY: new_notebook(metadata={"protocircle": {"early": True}}),
}


def test_only_an_early_page_runs_during_the_preparation():
    events, begun = [], threading.Event()

    def run(page):
        events.append(page)
        begun.set()
        return page.name

    def prepare():
        assert begun.wait(60)
        events.append("prepared")

    done = side_by_side(run, NOTEBOOKS, threading.Event(), prepare)
    assert done == {LONG: "long", EARLY: "early"}
    assert events == [EARLY, "prepared", LONG]


def test_a_failed_preparation_stops_the_early_page_and_starts_no_other():
    stopped, stop, begun = {}, threading.Event(), threading.Event()

    def run(page):
        begun.set()
        stopped[page] = stop.wait(60)

    def prepare():
        begun.wait(60)
        raise ValueError("no such code")

    with pytest.raises(ValueError, match="no such code"):
        side_by_side(run, NOTEBOOKS, stop, prepare)
    assert stopped == {EARLY: True}
