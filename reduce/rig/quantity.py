"""Quantities as the rig file writes them: "15.9 mm", "15.9 ± 0.03 mm", "1.178 cm ± 0.5 %"."""

import math
import re
from dataclasses import dataclass
from typing import Any

from pydantic import PlainValidator

from reduce.errors import ReduceError
from reduce.units import Unit, parse_unit

_NUMBER = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(.*)", re.DOTALL)
_FRACTION = re.compile(r"\s*(?:(\d+)[ -])?(\d+)/([1-9]\d*)(?![\d.])(.*)", re.DOTALL)
_PLUS_MINUS = re.compile(r"±|\+\s*/?\s*-")


@dataclass(frozen=True)
class Quantity:
    """A value and its 95 % half-width, both in SI. The half-width is None where none was stated."""

    value: float
    half_width: float | None
    unit: Unit
    text: str


def split_number(text: str) -> tuple[float, str]:
    """The leading number of a text, which may be a fraction such as 1 5/8, and what follows it."""
    text = text.replace("−", "-")
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]), fraction[4].strip()
    found = _NUMBER.fullmatch(text)
    if found is None or not math.isfinite(float(found[1])):
        raise ReduceError(f'"{text}" does not start with a number', 'Write it like "15.9 ± 0.03 mm".')
    if re.match(r",\d|\s\d{3}", found[2]):
        raise ReduceError(
            f'the number in "{text}" could be read in two ways',
            "Write it with a decimal point and without thousands separators.",
        )
    return float(found[1]), found[2].strip()


def parse_quantity(written: object, *kinds: str) -> Quantity:
    """Read a quantity; with `kinds` (keys of `units.KINDS`), insist that it is one of them."""
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise ReduceError("a quantity is needed here", 'Write it in quotes, like "15.9 ± 0.03 mm".')
    text = str(written).strip()
    first, *rest = _PLUS_MINUS.split(re.sub(r"^\((.*)\)", r"\1", text), maxsplit=1)
    number, unit_text = split_number(first)
    if not rest:
        unit = parse_unit(unit_text, *kinds)
        return Quantity(unit.to_si(number), None, unit, text)
    width, width_unit = split_number(rest[0])
    if width < 0:
        raise ReduceError(f'the uncertainty in "{text}" is negative', "Write it without a sign.")
    if width_unit.startswith("%"):
        unit = parse_unit(unit_text or width_unit[1:].strip(), *kinds)
        half_width = abs(number) * unit.scale * width / 100
    else:
        unit = parse_unit(unit_text or width_unit, *kinds)
        half_width = width * (parse_unit(width_unit, unit.kind) if width_unit else unit).scale
    return Quantity(unit.to_si(number), half_width, unit, text)


def validator(parse: Any) -> PlainValidator:
    """A Pydantic validator from a parser that raises `ReduceError`."""

    def validate(written: object) -> Any:
        try:
            return parse(written)
        except ReduceError as error:
            raise ValueError(str(error)) from None

    return PlainValidator(validate)


def quantity_of(*kinds: str) -> PlainValidator:
    """The validator of a field that holds a quantity: `Annotated[Quantity, quantity_of("length")]`."""
    return validator(lambda written: parse_quantity(written, *kinds))
