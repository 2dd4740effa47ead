"""A chapter's output: computed prose, tables, figures, tabs and sliders."""

import base64
import html
import io
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from IPython.display import Markdown, display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..library import mean_interval
from ..notebooks.results import BOOK
from .estimates import Measured, number
from .order import as_now

Options = list[tuple[str, Any]]  # a slider's labels and values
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

# A saved notebook has lost its widgets, and JupyterLab would show an error in the place of each.
LIVE = (
    '<span class="live-cell"></span><style>.jp-OutputArea:has(.live-cell) '
    ".jp-OutputArea-output.jupyter-widgets:not(:has(*)) { display: none; }"
    ".jp-OutputArea:has(.jupyter-widgets *) .needs-kernel { display: none; }</style>"
)
BUSY = '<p role="status"><progress></progress> Computing…</p>'


def in_book() -> bool:
    """Whether the output is for a web page, which has no kernel behind it."""
    return bool(os.environ.get(BOOK))


def say(text: str) -> None:
    """Prose whose numbers come from the notebook's variables."""
    display(Markdown(textwrap.dedent(text).strip()))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    """A table whose cells may hold Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    cells = [[re.sub(r"(?<!\\)\|", "&#124;", str(cell)) for cell in line] for line in lines]
    say("\n".join("| " + " | ".join(line) + " |" for line in cells))


def tabulate(
    rows: Mapping[Any, Mapping[str, Any]], corner: str, form: str | Mapping[str, str] = ""
) -> None:
    """A table from `{row: {column: value}}`. `form` formats all numbers, or each column."""

    def cell(column: str, value: Any) -> str:
        own = form if isinstance(form, str) else form.get(column, "")
        if isinstance(value, float):
            return number(value, own or ".3f")
        return format(value, own) if isinstance(value, Measured) else str(value)

    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    lines = [[name, *(cell(c, row.get(c, "")) for c in columns)] for name, row in rows.items()]
    table([corner, *columns], lines)


def tex(matrix: ArrayLike) -> str:
    r"""A small matrix in LaTeX.

    >>> print(tex([[1, 2], [3, 4]]))
    \begin{bmatrix}1&2\\3&4\end{bmatrix}
    """
    rows = ("&".join(str(entry) for entry in row) for row in np.atleast_2d(matrix))
    if np.shape(np.atleast_2d(matrix))[1] > 10:  # more than `bmatrix` takes in some renderers
        return r"\left[\begin{smallmatrix}" + r"\\".join(rows) + r"\end{smallmatrix}\right]"
    return r"\begin{bmatrix}" + r"\\".join(rows) + r"\end{bmatrix}"


def plus_minus(values: ArrayLike, form: str = ".3f") -> str:
    """A mean with its 95% interval.

    >>> plus_minus([1, 2, 3], "+.1f").split()
    ['+2.0', '±', '2.5']
    """
    mean, half = mean_interval(values)
    return f"{number(mean, form)}\xa0±\xa0{number(half, form.lstrip('+'))}"


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=DPI, metadata={"Software": None})
    return file.getvalue()


def image(content: bytes, alt: str, extra: str = "") -> str:
    source = "data:image/png;base64," + base64.b64encode(content).decode()
    return f'<img src="{source}" alt="{html.escape(alt)}" style="max-width:100%" {extra}>'


def _figure(body: str, caption: str) -> str:
    return f'<figure class="plot">{body}<figcaption>{html.escape(caption)}</figcaption></figure>'


def show(figure: Figure, caption: str) -> None:
    """A figure with its caption."""
    display({"text/html": _figure(image(png(figure), caption), caption)}, raw=True)


def download(name: str, content: bytes) -> None:
    """A link that holds a file, so that the notebook writes none."""
    address = "data:application/octet-stream;base64," + base64.b64encode(content).decode()
    link = f'<p class="notebook"><a download="{name}" href="{address}">Download {name}</a></p>'
    display({"text/html": link}, raw=True)


def slider(
    draw: Callable[[Any], Figure], name: str, values: Iterable[Any], caption: str, start: int = 0
) -> None:
    """A figure with a control: a live widget in Jupyter, and precomputed frames in a web page."""
    options = [(f"{v:g}" if isinstance(v, float) else str(v), v) for v in values]
    present, draw = _frames if in_book() else _knob, as_now(draw)
    present(lambda i: png(draw(options[i][1])), name, options, caption, start)


def _frames(
    frame: Callable[[int], bytes], name: str, options: Options, caption: str, start: int
) -> None:
    images = "".join(
        image(
            frame(i),
            f"{caption} ({name}: {label})",
            f'data-label="{html.escape(label)}"' + (" hidden" if i != start else ""),
        )
        for i, (label, _) in enumerate(options)
    )
    control = (
        f'<label class="slider">{html.escape(name)} '
        f'<input type="range" min="0" max="{len(options) - 1}" '
        f'value="{start}" autocomplete="off" oninput="{_SWITCH}">'
        f"<output>{html.escape(options[start][0])}</output></label>"
    )
    display({"text/html": _figure(control + images, caption)}, raw=True)


def refresh(shown: Any, content: Callable[[], str]) -> None:
    """Replace a displayed output by new HTML, with a sign of work until that is ready."""
    shown.update({"text/html": BUSY}, raw=True)
    text = "<p>The computation was stopped.</p>"
    try:
        text = content()
    finally:
        shown.update({"text/html": LIVE + text}, raw=True)


def _knob(
    frame: Callable[[int], bytes], name: str, options: Options, caption: str, start: int
) -> None:
    """The picture is an ordinary output, so a saved notebook keeps it."""
    import ipywidgets

    def picture(i: int) -> str:
        text = f"{caption} ({name}: {options[i][0]})"
        return _figure(image(frame(i), text), text)

    # `interact` would be shorter, but its Output widget can stall a notebook that papermill runs.
    knob = ipywidgets.SelectionSlider(
        options=options,
        index=start,
        description=name,
        continuous_update=False,
        style={"description_width": "initial"},
    )
    hint = f"<em>Run this cell to get a slider for “{html.escape(name)}”.</em>"
    display(knob._repr_mimebundle_() | {"text/html": hint}, raw=True)
    shown = display({"text/html": LIVE + picture(start)}, raw=True, display_id=True)
    knob.observe(lambda change: refresh(shown, lambda: picture(change.new)), "index")


def tabs(figures: Mapping[str, Figure], caption: str) -> None:
    """One figure for each category, of which the reader chooses one."""
    if not figures:
        raise ValueError("tabs need at least one figure")
    choices = ""
    for i, (label, figure) in enumerate(figures.items()):
        button = f'<input type="radio" name="tab"{" checked" if i == 0 else ""}>'
        picture = image(png(figure), f"{caption} ({label})")
        choices += f"<label>{button}{html.escape(str(label))}</label><div>{picture}</div>"
    form = f'<form class="tabs" aria-label="Choose a figure" autocomplete="off">{choices}</form>'
    display({"text/html": _figure(_TABS + form, caption)}, raw=True)
