"""Tables of numbers. Each numeric column becomes integers, and the rest is kept in a form."""

import math
import re
import warnings
from collections import Counter
from decimal import Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import table_form, table_text
from .table_form import DEFAULTS, LONGEST, Exact, Form, spell, to_skips, unit_of
from .table_text import Cell, Sheet

LARGEST = 2**63 - 1
FEW = 16  # so many oddly spelt numbers in a column are cheap enough to keep as they are
EXACTLY = Context(prec=3 * LONGEST)


def read(content: bytes, step: float | None = None) -> tuple[NDArray[np.int64], Form]:
    """Integers of shape (rows, numeric columns), and what `write` needs besides."""
    if step is not None and not 0 < step < math.inf:
        raise ValueError(f"the step must be a positive number, not {step}")
    sheet = table_text.parse(content)
    unit = None if step is None else _step_unit(step)
    doubtful = table_text.doubtful_columns(sheet)
    samples = []
    columns = []
    for index, cells in enumerate(sheet.columns):
        if index in sheet.marks:
            integers, column = _read_column(sheet, index, unit, index in doubtful)
            samples.append(integers)
            columns.append(column)
        else:
            columns.append(table_form.text_column(cells))
    form = {
        "encoding": sheet.encoding,
        "bom": sheet.bom,
        "newline": sheet.newline,
        "separator": table_text.joint(sheet.separator),
        "lines": to_skips(sheet.others),
        "columns": columns,
    }
    array = np.array(samples, np.int64).T.copy()
    written = write(array, form)
    if written != content:
        _check(sheet, written, unit)
    return array, form


def write(samples: NDArray[Any], form: Form) -> bytes:
    try:
        return table_form.write(samples, form)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise ValueError("its table layout is malformed or does not match its samples") from None


def read_side(content: bytes) -> NDArray[np.float64]:
    """The values of the numeric columns, with NaN for whatever is not a finite number."""
    sheet = table_text.parse(content)
    columns = []
    for index, mark in sheet.marks.items():
        cells = sheet.columns[index]
        columns.append([_float(table_text.number(cell, mark)) for cell in cells])
    return np.array(columns, np.float64).T.copy()


def to_units(values: NDArray[np.float64], form: Form) -> NDArray[np.float64]:
    """Real values in the units of X's samples, if they have as many columns."""
    try:
        units = [unit_of(column) for column in form["columns"] if "text" not in column]
    except (LookupError, TypeError, ValueError):
        raise ValueError("its table layout is malformed") from None
    if values.ndim != 2 or values.shape[1] != len(units):
        return values
    with np.errstate(all="ignore"):
        scaled = values / np.array([float(f"{m}e{e}") for m, e in units])
        # 0.07 / 0.01 misses 7 by a rounding error, yet a Y that equals X should equal its samples.
        nearest = np.rint(scaled)
        return np.where(abs(scaled - nearest) <= abs(nearest) / (1 << 51), nearest, scaled)


def _read_column(
    sheet: Sheet, index: int, step: Exact | None, doubtful: bool
) -> tuple[list[int], Form]:
    cells, mark = sheet.columns[index], sheet.marks[index]
    values = {}
    padded = False
    for cell in dict.fromkeys(cells):
        if match := table_text.number(cell, mark):
            values[cell] = _exact(match)
            whole = match["whole"]
            padded |= len(whole) > 1 and whole[0] == "0"

    fractional = any(e < 0 for _, e in values.values())
    if step and fractional and doubtful:
        _warn(index, f"is not rounded, since its '{mark}' might separate thousands")
    step = step if fractional and not doubtful else None
    style = _style(sheet, index, list(values))
    if step:
        unit = step
        style["decimals"] = 0 if style["exponent"] else max(0, -step[1])
    else:
        unit = 1, _power([values[cell] for cell in cells if cell in values], style)
    integers = _integers(values, unit, rounded=bool(step))

    too_long = _count(cells, values.keys() - integers.keys())
    if 100 * too_long > len(cells):
        advice = f": {'a larger ' if step else ''}--step would code it far smaller"
        problem = f"has too many digits in {too_long} of its cells, which are kept as text"
        _warn(index, problem + (advice if fractional else ""))

    # 007 may be a code, and 1,5 alone on its line two integers: their spelling is their meaning.
    strict = doubtful or padded or (mark == "," and not sheet.separator)
    plain = set(integers)
    if not step:
        spelt = spell(list(integers.values()), unit, style)
        odd = {cell for cell, text in zip(integers, spelt, strict=True) if cell != text}
        if strict or _count(cells, odd) <= FEW:
            plain -= odd

    samples = []
    last = next(iter(integers.values()), 0)
    for cell in cells:
        last = integers.get(cell, last)
        samples.append(last)
    column = {"unit": list(unit), **{k: v for k, v in style.items() if v != DEFAULTS[k]}}
    if verbatim := {row: cell for row, cell in enumerate(cells) if cell not in plain}:
        column["cells"] = to_skips(verbatim)
    return samples, column


def _count(cells: tuple[Cell, ...], among: set[Cell]) -> int:
    return sum(cell in among for cell in cells) if among else 0


def _warn(index: int, problem: str) -> None:
    warnings.warn(f"column {index + 1} {problem}", stacklevel=4)


def _exact(match: re.Match[str]) -> Exact:
    sign, whole, fraction, power = match.group("sign", "whole", "fraction", "power")
    digits = (whole + fraction).rstrip("0")
    if not digits:
        return 0, 0
    exponent = int(power[1:] or 0) + len(whole) - len(digits)
    return (int(digits) if sign in "+" else -int(digits)), exponent


def _float(match: re.Match[str] | None) -> float:
    if not match:
        return math.nan
    value = float(_plain(match[0]))
    return value if math.isfinite(value) else math.nan


def _step_unit(step: float) -> Exact:
    """The step as it was typed: 0.1, not the float nearest to it."""
    match = table_text.number(repr(float(step)), ".")
    assert match
    return _exact(match)


def _power(values: list[Exact], style: Form) -> int:
    """The power of ten that holds most values. A rare 0.30000000000000004 does not set it."""
    spans = Counter((e, len(str(LARGEST // abs(m)))) for m, e in values if m)
    held: Counter[int] = Counter()
    for (exponent, room), count in spans.items():
        for power in range(exponent - room + 1, exponent + 1):
            held[power] += count
    enough = max(held.values(), default=0) - spans.total() // 200
    powers = [power for power, count in held.items() if count >= enough] or [0]
    return 0 if 0 in powers and not style["exponent"] else max(powers)


def _integers(values: dict[Cell, Exact], unit: Exact, rounded: bool) -> dict[Cell, int]:
    """Each value in units, without those that do not fit."""
    integers = {}
    for cell, (m, e) in values.items():
        shift = e - unit[1]
        top, bottom = (m * 10**shift, unit[0]) if shift >= 0 else (m, unit[0] * 10**-shift)
        integer = (2 * top + bottom) // (2 * bottom)
        if abs(integer) <= LARGEST and (rounded or integer * bottom == top):
            integers[cell] = integer
    return integers


def _style(sheet: Sheet, index: int, numbers: list[Cell]) -> Form:
    """How most of a column's numbers are spelt."""
    mark = sheet.marks[index]
    sample = table_text.sample(numbers)
    matches = [match for cell in sample if (match := table_text.number(cell, mark))]
    # A decimal comma may need quotes that a whole number does without.
    marked = (table_text.number(cell, mark) for cell in numbers if cell and mark in cell)
    framed = [m for m in matches if m["mark"]] or [m for m in [next(marked)] if m]
    frames = Counter(match.group("prefix", "suffix") for match in framed)
    aligned = len({len(match[0]) for match in matches}) == 1 and len(frames) > 1
    prefix, suffix = min(frames, key=lambda f: len(f[0]) if aligned else -frames[f])

    exponent = Counter(match["power"][:1] for match in matches).most_common(1)[0][0]
    matches = [match for match in matches if match["power"][:1] == exponent]
    signs = Counter(match["sign"] for match in matches)
    padded = [len(m["whole"]) for m in matches if m["whole"].startswith("0")]
    commas = "," in sheet.marks.values() and sheet.separator != ","
    return {
        "mark": mark or ("," if commas else "."),
        "decimals": _decimals([match["fraction"] for match in matches]),
        "digits": min(padded, default=1),
        "plus": "+" if signs["+"] > signs[""] else "",
        "minus": "−" if signs["−"] > signs["-"] else "-",
        "exponent": exponent,
        "prefix": prefix,
        "suffix": suffix,
        "width": len(matches[0][0]) if aligned else 0,
    }


def _decimals(fractions: list[str]) -> int:
    """The number of decimals to pad to that gives most fractions back as they are."""
    candidates = sorted({0, *(len(f) for f in fractions if f.endswith("0"))})
    return max(candidates, key=lambda n: sum(f.rstrip("0").ljust(n, "0") == f for f in fractions))


def _check(sheet: Sheet, written: bytes, step: Exact | None) -> None:
    """Split what was written as the original was split, and compare by other arithmetic."""
    text = written.decode(sheet.encoding)
    lines, _ = table_text.split_lines(text.removeprefix(table_text.BOM))
    rows = [
        table_text.split_cells(line, sheet.separator)
        for index, line in enumerate(lines)
        if index not in sheet.others
    ]
    columns = table_text.to_columns(rows, sheet.separator)
    same_shape = list(map(len, columns)) == list(map(len, sheet.columns))
    if not same_shape or any(lines[at : at + 1] != [line] for at, line in sheet.others.items()):
        raise ValueError("its lines would not come back as they are")

    slack = Decimal(f"{5 * step[0]}e{step[1] - 1}") if step else Decimal(0)
    for index, (before, after) in enumerate(zip(sheet.columns, columns, strict=True)):
        for old, new in dict.fromkeys(zip(before, after, strict=True)):
            if old != new and not (index in sheet.marks and _is_close(old, new, slack)):
                raise ValueError(f"{old!r} in column {index + 1} would come back as {new!r}")


def _is_close(old: Cell, new: Cell, slack: Decimal) -> bool:
    try:
        return EXACTLY.subtract(Decimal(_plain(old)), Decimal(_plain(new))).copy_abs() <= slack
    except ArithmeticError:
        return False


def _plain(cell: Cell) -> str:
    return (cell or "").strip(' \t"').replace(",", ".").replace("−", "-")
