"""The ducts and fittings that results are named after."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subject:
    """A duct or fitting. Its results are `<name>.<quantity>`, and a correlation's variables are
    among them."""

    name: str
    kind: str  # "duct", or the fitting's kind
    shape: str  # a duct's own; for a fitting, the shape that its coefficients are based on
    kinetic_energy: float = 1.0  # the κ of a fitting's K
    basis: str = ""  # whose velocity a fitting's coefficients are based on, in words
    duct: str = ""  # the duct whose Re this is
    between: tuple[str, ...] = ()  # the ducts that a fitting joins; an entrance has one
    tap: str = ""  # an entrance's or a throat's own tap
