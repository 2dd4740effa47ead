import ipywidgets

from lib.book import page, plots


def test_a_live_slider_redraws_its_figure(monkeypatch):
    shown, boxes, box = [], [], ipywidgets.VBox
    monkeypatch.setattr(page, "display", lambda bundle, raw: shown.append(bundle))
    monkeypatch.setattr(ipywidgets, "VBox", lambda parts: boxes.append(parts) or box(parts))

    def draw(slope):
        return plots.lines([plots.Curve("line", [0, 1], [0, slope])], "x", "y", ylim=(0, 2))

    page.slider(draw, "slope", [1, 2], "A <line>")
    knob, picture, _ = boxes[0]
    before = bytes(picture.value)
    knob.value = 2
    assert before != bytes(picture.value) == page.png(draw(2))
    assert "application/vnd.jupyter.widget-view+json" in shown[0]
    assert shown[0]["text/html"].count("<img") == 2 and "&lt;line&gt;" in shown[0]["text/html"]
