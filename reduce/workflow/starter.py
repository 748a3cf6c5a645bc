"""A first rig file for a data file: what the file tells is filled in, and the rest is asked for with "?"."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reduce.io.summary import Summary
from reduce.units import is_unit, parse_unit

_LOG_ROWS = 200  # more rows than anyone writes down by hand

_BY_UNIT = {
    "pressure": "pressure",
    "length": "head",
    "temperature": "temperature",
    "volume flow": "rate",
    "mass flow": "rate",
    "velocity": "velocity",
    "mass": "collected",
    "volume": "collected",
    "time": "time",
}
_BY_NAME = {
    "temperature": r"temp.*|T\d*|T[ _].*",
    "rate": r".*flow.*|[Qq]|.*discharge.*",
    "velocity": r".*velocity.*",
    "collected": r"mass|weight|vol.*",
    "time": r"t|time.*|duration",
    "pressure": r"([dΔ]|delta ?)?[pPhH]([\d_ ].*)?|.*(press|head|tap|manometer).*",
}
_NOT_A_HEAD = re.compile(r"[xzLD]|.*(pos|dist|diam|bore|length|width|gap|rough).*")
_NOT_A_TAP = re.compile(r".*(baro|atm|ambient).*", re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
    key: str | int  # its name, or its number where the name is not its own
    name: str
    unit: str  # "?" where the file does not say
    role: str


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _columns(summary: Summary) -> list[_Column]:
    names, columns = ["".join(column.name.split()) for column in summary.columns], []
    for number, column in enumerate(summary.columns, 1):
        unit = column.unit if column.unit and is_unit(column.unit) else ""
        spelt = column.name if len(column.name) < 3 or column.name[1] in " _" else column.name.lower()
        role = (
            _BY_UNIT.get(parse_unit(unit).kind, "")
            if unit
            else next((r for r, form in _BY_NAME.items() if re.fullmatch(form, spelt)), "")
        )
        if (
            column.kind == "text"
            or not column.valid
            or (role == "head" and _NOT_A_HEAD.fullmatch(spelt))
            or _NOT_A_TAP.fullmatch(spelt)
        ):
            role = ""
        key = column.name if column.name and names.count(names[number - 1]) == 1 else number
        columns.append(_Column(key, column.name, unit or "?", "clock" if column.kind == "clock" else role))
    return columns


def _channel(column: _Column | None, instrument: str) -> str:
    key, unit = (column.key, column.unit) if column else ("?", "?")
    return f'{{ column = {_quoted(key)}, unit = {_quoted(unit)}, instrument = "{instrument}" }}'


def _pressures(readings: Sequence[_Column]) -> list[str]:
    taps = [column.name if column.key == column.name else f"tap {column.key}" for column in readings]
    taps = taps if len(readings) > 1 else ["a", "b"]
    lines = [
        "[taps]",
        '# uncertainty = "1 mm"',
        "",
        "# Where is each tap, measured from the same place as the spans?",
        "[taps.at]",
    ]
    lines += [f'{_quoted(tap)} = "? m"' for tap in taps]
    lines += [
        "",
        "# Each table is one column of pressures. tap = ... reads one tap against a common datum, and",
        '# between = ["a", "b"] reads p(a) − p(b). Remove any that is not a pressure along the rig.',
    ]
    for column, tap in zip(readings or [_Column("?", "", "?", "")], taps, strict=False):
        where = f"tap = {_quoted(tap)}" if len(readings) > 1 else 'between = ["a", "b"]'
        lines += [
            "[[pressure]]",
            f"column = {_quoted(column.key)}",
            f"unit = {_quoted(column.unit)}",
            where,
            'instrument = "gauge"',
            "",
        ]
    return lines


def _instruments(readings: Sequence[_Column], others: Mapping[str, tuple[str, str]]) -> list[str]:
    unit = next((column.unit for column in readings if column.unit != "?"), "Pa")
    lines = [
        "# How good is each instrument? Remove the # and give 95 % half-widths: bias is an error that stays,",
        "# and precision one that changes from reading to reading. What you leave out is taken to be exact.",
        "[instrument.gauge]",
    ]
    if any(column.role == "head" for column in readings):
        lines += [
            'kind = "?"  # "piezometer" for heights of the working fluid, or "manometer" with its liquid:',
            '# liquid = "mercury"',
        ]
    lines += [f'# bias = "0.5 {unit}"', f'# precision = "1 {unit}"']
    for name, (bias, precision) in others.items():
        lines += ["", f"[instrument.{name}]", f'# bias = "{bias}"', f'# precision = "{precision}"']
    return lines


def starter_rig(summary: Summary, path: str, options: Mapping[str, Any]) -> str:
    """`path` leads from the rig file to the data; `options` are the [data] keys that it was read with."""
    columns = _columns(summary)

    def first(*roles: str) -> _Column | None:
        return next((column for role in roles for column in columns if column.role == role), None)

    readings = [column for column in columns if column.role in ("pressure", "head")]
    flow, temperature = first("rate", "velocity", "collected"), first("temperature")
    way, instruments = flow.role if flow else "rate", {"meter": ("0.5 %", "0.2 %")}
    is_log = summary.rows > _LOG_ROWS and way != "collected" and first("time", "clock")
    lines = [
        '# Replace every "?" with what only you know, then run: reduce run THIS-FILE',
        "# The manual's page rig-file.md describes every key.",
        "format = 1",
        f"title = {_quoted(path.rpartition('/')[2])}",
        "",
        "[data]",
        f"files = [{_quoted(path)}]",
        'points = "steady"  # each plateau of the log is a point'
        if is_log
        else 'points = "row"  # each row is a point',
        *(f"{key} = {_quoted(value)}" for key, value in options.items() if value not in (None, (), [])),
        "",
        "[fluid]",
        'name = "water"  # or "air"; or give density and viscosity',
        "",
        "# What does the fluid flow through? Give a [[duct]] for each length of constant section, in order.",
        "[[duct]]",
        'name = "pipe"',
        'shape = "circle"  # or "annulus" (outer, inner), "rectangle" (width, height), "plates" (gap, width)',
        'diameter = "? mm"  # the bore and how well you know it, like "15.9 ± 0.03 mm"',
        'span = ["0 m", "? m"]  # where the duct starts and ends, along the flow',
        "",
        "# For a loss coefficient, add the second [[duct]] and what joins the two:",
        "# [[fitting]]",
        '# name = "step"',
        '# kind = "expansion"  # or "diffuser", "contraction", "insert", "other"',
        '# between = ["pipe", "second duct"]',
        "",
        *_pressures(readings),
        "[flow]",
        f"{way} = {_channel(flow, 'meter')}",
    ]
    if way == "collected":
        lines.append(f"time = {_channel(first('time'), 'stopwatch')}")
        instruments["stopwatch"] = "0.01 s", "0.2 s"
    lines += ["", "[temperature]"]
    if temperature:
        lines += [
            f"column = {_quoted(temperature.key)}",
            f"unit = {_quoted(temperature.unit)}",
            'instrument = "thermometer"',
        ]
        instruments["thermometer"] = "0.5 degC", "0.1 degC"
    else:
        lines.append('value = "? degC"  # no column of temperatures was found')
    lines += ["", *_instruments(readings, instruments)]
    used = [*readings, flow, temperature, first("time", "clock") if is_log or way == "collected" else None]
    if unused := [column.key for column in columns if column not in used]:
        lines += ["", f"# Columns not used above: {', '.join(map(_quoted, unused))}"]
    return "\n".join(lines) + "\n"
