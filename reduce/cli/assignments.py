"""Arguments of the form NAME=VALUE."""

from collections.abc import Iterable

from reduce.errors import ReduceError


def assignments(arguments: Iterable[str] | None, example: str = "Re=20000") -> dict[str, str]:
    found: dict[str, str] = {}
    for argument in arguments or ():
        name, _, value = (part.strip() for part in argument.partition("="))
        if not name or not value:
            raise ReduceError(f'"{argument}" is not NAME=VALUE', f"Write it like {example}, with no spaces.")
        if name in found:
            raise ReduceError(f"{name} is given twice", "Give it once.")
        found[name] = value
    return found
