"""The equations, as pure functions of arrays in SI units."""
