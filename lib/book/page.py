"""A chapter's output: computed prose, tables, figures, tabs and sliders."""

import base64
import html
import io
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from IPython.display import Markdown, display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..intervals import mean_interval

DPI = 130
_SWITCH = (
    "this.closest('figure').querySelectorAll('img').forEach((f,i)=>{f.hidden=i!=this.value;"
    "if(!f.hidden)this.nextElementSibling.value=f.dataset.label})"
)
# Tabs are radio buttons, so the browser gives them keys and touch. They carry their own rules,
# because a live notebook does not load the book's style sheet.
_TABS = """<style>
form.tabs { display: flex; flex-wrap: wrap; gap: 0.4rem; }
form.tabs label {
  display: flex; gap: 0.4rem; align-items: center; min-height: 2.75rem; margin: 0;
  padding: 0 0.7rem; border-bottom: 3px solid transparent; font-size: 0.9rem; cursor: pointer;
}
form.tabs label:has(:checked) { border-color: currentColor; }
form.tabs label + div { display: none; order: 1; width: 100%; }
@media screen { form.tabs label:has(:checked) + div { display: block; } }
@media print {
  form.tabs input, form.tabs label:not(:first-of-type) { display: none; }
  form.tabs label:first-of-type { min-height: 0; border: 0; font-weight: 600; }
  form.tabs label:first-of-type + div { display: block; }
}
</style>"""


def say(text: str) -> None:
    """Prose whose numbers come from the notebook's variables."""
    display(Markdown(textwrap.dedent(text).strip()))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    """A table whose cells may hold Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    say("\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines))


def tex(matrix: ArrayLike) -> str:
    r"""A small matrix in LaTeX.

    >>> print(tex([[1, 2], [3, 4]]))
    \begin{bmatrix}1&2\\3&4\end{bmatrix}
    """
    rows = ("&".join(str(entry) for entry in row) for row in np.atleast_2d(matrix))
    return r"\begin{bmatrix}" + r"\\".join(rows) + r"\end{bmatrix}"


def plus_minus(values: ArrayLike, form: str = ".3f") -> str:
    """A mean with its 95% interval.

    >>> plus_minus([1, 2, 3], "+.1f").split()
    ['+2.0', '±', '2.5']
    """
    mean, half = mean_interval(values)
    return f"{mean:{form}}\xa0±\xa0{half:{form.lstrip('+')}}".replace("-", "−")


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI, metadata={"Software": None})
    return file.getvalue()


def _image(content: bytes, alt: str, extra: str = "") -> str:
    source = "data:image/png;base64," + base64.b64encode(content).decode()
    return f'<img src="{source}" alt="{html.escape(alt)}" style="max-width:100%" {extra}>'


def _figure(body: str, caption: str) -> str:
    return f'<figure class="plot">{body}<figcaption>{html.escape(caption)}</figcaption></figure>'


def show(figure: Figure, caption: str) -> None:
    """A figure with its caption."""
    display({"text/html": _figure(_image(png(figure), caption), caption)}, raw=True)


def slider(
    draw: Callable[[Any], Figure], name: str, values: Iterable[Any], caption: str, start: int = 0
) -> None:
    """A figure with a control: a live widget in Jupyter, and precomputed frames in a web page."""
    import ipywidgets

    options = list(values)
    labels = [f"{value:g}" if isinstance(value, float) else str(value) for value in options]
    frames = [png(draw(value)) for value in options]
    images = "".join(
        _image(
            frame,
            f"{caption} ({name}: {label})",
            f'data-label="{html.escape(label)}"' + (" hidden" if i != start else ""),
        )
        for i, (frame, label) in enumerate(zip(frames, labels, strict=True))
    )
    control = (
        f'<label class="slider">{html.escape(name)} '
        f'<input type="range" min="0" max="{len(frames) - 1}" '
        f'value="{start}" autocomplete="off" oninput="{_SWITCH}">'
        f"<output>{html.escape(labels[start])}</output></label>"
    )
    # `interact` would be shorter, but its Output widget can stall a notebook that papermill runs.
    picture = ipywidgets.Image(value=frames[start], format="png", layout={"max_width": "720px"})
    knob = ipywidgets.SelectionSlider(
        options=list(zip(labels, options, strict=True)),
        index=start,
        description=name,
        style={"description_width": "initial"},
    )
    knob.observe(lambda change: setattr(picture, "value", png(draw(change.new))), "value")
    live = ipywidgets.VBox([knob, picture, ipywidgets.HTML(html.escape(caption))])
    display(live._repr_mimebundle_() | {"text/html": _figure(control + images, caption)}, raw=True)


def tabs(figures: Mapping[str, Figure], caption: str) -> None:
    """One figure for each category, of which the reader chooses one."""
    if not figures:
        raise ValueError("tabs need at least one figure")
    choices = ""
    for i, (label, figure) in enumerate(figures.items()):
        button = f'<input type="radio" name="tab"{" checked" if i == 0 else ""}>'
        picture = _image(png(figure), f"{caption} ({label})")
        choices += f"<label>{button}{html.escape(str(label))}</label><div>{picture}</div>"
    form = f'<form class="tabs" aria-label="Choose a figure" autocomplete="off">{choices}</form>'
    display({"text/html": _figure(_TABS + form, caption)}, raw=True)
