"""A result as a table for people: a row for each family and each other line."""

from __future__ import annotations

import dataclasses
import math
import textwrap
from typing import TYPE_CHECKING, NamedTuple

from ._described import Column
from ._types import COLUMNS

if TYPE_CHECKING:
    from ._result import Family, Line, Result

_PAGE_WIDTH = 100
# Beyond so many rows the weakest are left out, but none that holds this share.
_SCREEN_ROWS, _STRONG_SHARE = 15, 0.01
_NAMED_HARMONICS = 4
# From this SINAD, in decibels, one line so rules the data that the ratio describes it.
_TONE_SINAD = 10
# These columns are dropped where the page has no room, the first of them first.
_SPARE = ("SNR dB", "phase")


class Table(NamedTuple):
    """The heading and the rows as cells, and the lines of text that follow them."""

    rows: list[list[str]]
    notes: list[str]

    def text(self) -> list[str]:
        widths = [2 + max(map(len, column)) for column in zip(*self.rows)]
        lines = ["".join(map(str.rjust, row, widths)).rstrip() for row in self.rows]
        for note in self.notes:
            lines += textwrap.wrap(note, _PAGE_WIDTH, subsequent_indent="  ")
        return lines


# A column's cells, heading first, and then those of its standard error if it has one.
_Block = list[list[str]]


def _cell(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)


def _brief(value: float) -> str:
    """Write three digits, with an exponent only for what is very large or small."""
    return format(float(format(value, ".3g")), "g")


def _percent(share: float) -> str:
    return "<0.01" if 0 < share < 1e-4 else _cell(100 * share, ".2f")


def _frequency(line: Line) -> float:
    """Return the mean frequency, which a drifting line from an old pickle lacks."""
    known = abs(line.drift) > 0 and not math.isnan(line.mean_frequency)
    return line.mean_frequency if known else line.frequency


def _family_row(family: Family, members: list[Line]) -> Line:
    """Return the first harmonic, with the family's fundamental and its whole share."""
    first = next((line for line in members if line.harmonic == 1), None)
    if first is None:
        unknown = ("amplitude", "phase", "snr", "q", "width", "decay", "drift")
        first = dataclasses.replace(members[0], track=None)
        for name in unknown:
            setattr(first, name, math.nan)
    return dataclasses.replace(
        first,
        frequency=family.fundamental,
        frequency_stderr=family.fundamental_stderr,
        mean_frequency=family.fundamental,  # that of a drifting wave is already a mean
        share=family.share,
    )


def _family_note(family: Family, members: list[Line]) -> str:
    thd = "no first" if math.isnan(family.thd_db) else f"THD {family.thd_db:.1f} dB"
    strongest = sorted(members, key=lambda line: -line.amplitude)[:_NAMED_HARMONICS]
    named = ", ".join(f"{_brief(k.amplitude)} ({k.harmonic}×)" for k in strongest)
    return f"family at {family.fundamental:.8g}: {thd}; amplitudes {named}"


def _split(rows: list[Line]) -> tuple[list[Line], list[Line]]:
    """Return the rows to show, and the weak ones. The offset's share is no guide."""
    weak = [k for k in rows if not k.share >= _STRONG_SHARE]
    weak = [k for k in weak if k.frequency != 0 or any(k.frequencies)]
    weak.sort(key=lambda line: line.amplitude if math.isnan(line.share) else line.share)
    weak = weak[: max(len(rows) - _SCREEN_ROWS, 0)]
    left_out = set(map(id, weak))
    return [line for line in rows if id(line) not in left_out], weak


def _block(rows: list[Line], heading: str, name: str, style: str) -> _Block:
    return [[heading, *(_cell(getattr(line, name), style) for line in rows)]]


def _described(rows: list[Line], column: Column) -> _Block:
    """Return a column that is blank for the lines that have no such value."""
    values = [getattr(line, column.name) for line in rows]
    has = [not math.isnan(v) and (v != 0 or not column.zero_is_none) for v in values]
    block = _block(rows, column.heading, column.name, ".6g")
    if column.stderr:
        block += _block(rows, "±", column.stderr, ".2g")
    return [[c if h else "" for c, h in zip(cells, [True, *has])] for cells in block]


def _filled(block: _Block) -> int:
    return sum(cell not in ("", "-") for cell in block[0][1:])


def _along(rows: list[Line], heading: str, name: str, style: str) -> list[_Block]:
    """Return a column for each of several axes, of a field that has a value on each."""

    def cells(field: str, axis: int, style: str) -> list[str]:
        lists = [getattr(line, field) for line in rows]
        return [_cell(values[axis], style) if values else "" for values in lists]

    return [
        [
            [f"{heading} {axis}", *cells(name, axis, style)],
            ["±", *cells(f"{name}_stderr", axis, ".2g")],
        ]
        for axis in range(len(rows[0].frequencies))
    ]


def _places(rows: list[Line]) -> list[_Block]:
    """Return the columns that say where the lines are."""
    if len(rows[0].frequencies) > 1:
        return _along(rows, "frequency", "frequencies", ".6g")
    leading = [_described(rows, column) for column in COLUMNS if column.leads]
    if any(map(_filled, leading)):
        return list(filter(_filled, leading))
    angle = _block(rows, "angle", "angle", ".4f")
    angle += _block(rows, "±", "angle_stderr", ".2g")
    drifts = any(abs(_frequency(line) - line.frequency) > 0 for line in rows)
    heading = "mean frequency" if drifts else "frequency"
    frequency = [[heading, *(_cell(_frequency(line), ".8g") for line in rows)]]
    frequency += _block(rows, "±", "frequency_stderr", ".2g")
    return [angle, frequency] if _filled(angle) else [frequency]


def _family_column(result: Result, rows: list[Line], everything: bool) -> _Block:
    cells = ["harmonic" if everything else "harmonics"]
    for line in rows:
        if line.family is None:
            cells.append("")
        elif everything:
            fundamental = result.families[line.family].fundamental
            cells.append(f"{line.harmonic}×{fundamental:.4g}")
        else:
            cells.append(str(result.families[line.family].harmonics))
    return [cells]


def _fitted(result: Result, rows: list[Line], everything: bool) -> Table:
    """Lay the rows out. The emptiest columns without room on the page become notes."""
    fixed = [*_places(rows), _block(rows, "amplitude", "amplitude", ".5g")]
    if any(line.track for line in rows):
        fixed.append([["track", *(str(line.track or "") for line in rows)]])
    others = [
        [["share %", *(_percent(line.share) for line in rows)]],
        _block(rows, "phase", "phase", ".3f"),
        _block(rows, "SNR dB", "snr", ".1f"),
        _family_column(result, rows, everything),
        *(_described(rows, column) for column in COLUMNS if not column.leads),
    ]
    if len(rows[0].frequencies) > 1:
        others = [block for block in others if block[0][0] not in ("decay", "Q")]
        others += _along(rows, "decay", "decays", ".4g")
    others = list(filter(_filled, others))
    spare = [] if everything else [b for n in _SPARE for b in others if b[0][0] == n]
    moved: list[_Block] = []
    while others and _width(fixed + others) > _PAGE_WIDTH:
        if not spare:
            moved.insert(0, min(reversed(others), key=_filled))
        others.remove(spare.pop(0) if spare else moved[0])
    notes = []
    for k in range(1, len(rows) + 1):
        found = [b for b in moved if b[0][k] not in ("", "-")]
        values = [f"{b[0][0]} " + " ± ".join(cells[k] for cells in b) for b in found]
        if values:
            notes.append(f"at {fixed[0][0][k]}: {'; '.join(values)}")
    columns = [cells for block in fixed + others for cells in block]
    return Table([list(row) for row in zip(*columns)], notes)


def _width(blocks: list[_Block]) -> int:
    return sum(2 + max(map(len, cells)) for block in blocks for cells in block)


def _place(line: Line) -> str:
    if len(line.frequencies) > 1:
        return "[" + " ".join(f"{f:.6g}" for f in line.frequencies) + "]"
    return f"{_frequency(line):.6g}"


def _remarks(result: Result, everything: bool) -> list[str]:
    notes = []
    if result.candidates:
        places = ", ".join(map(_place, result.candidates))
        notes.append(f"candidates, which missed the test: {places}")
    if result.onset:
        notes.append(f"onset at row {result.onset}, from which time counts")
    if math.isfinite(result.sinad_db) and (
        everything or result.sinad_db >= _TONE_SINAD
    ):
        sfdr = f", SFDR {result.sfdr_db:.1f} dB" * math.isfinite(result.sfdr_db)
        notes.append(f"SINAD {result.sinad_db:.1f} dB{sfdr}")
    if not math.isnan(result.background_share):
        notes.append(
            f"background: {_percent(result.background_share)}% of the variance"
        )
    return notes + [f"warning: {warning}" for warning in result.warnings]


def table(result: Result, everything: bool) -> Table:
    members: list[list[Line]] = [[] for _ in result.families]
    for line in result.lines:
        if line.family is not None:
            members[line.family].append(line)
    families = [pair for pair in zip(result.families, members) if pair[1]]
    rows = list(result.lines)
    weak: list[Line] = []
    if not everything:
        if families:
            rows = [line for line in rows if line.family is None]
            rows += [_family_row(*pair) for pair in families]
            rows.sort(key=_frequency)
        rows, weak = _split(rows)
    cells, notes = _fitted(result, rows, everything) if rows else Table([], [])
    shown = {line.family for line in rows}
    notes += [
        _family_note(f, lines) for f, lines in families if lines[0].family in shown
    ]
    if weak:
        count = f"{len(weak)} weak row{'s' * (len(weak) != 1)}"
        notes.append(f"left out {count}; .table(all=True) has every line")
    return Table(cells, notes + _remarks(result, everything))
