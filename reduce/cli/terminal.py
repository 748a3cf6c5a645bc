"""What every command prints. Users' text is never read as markup."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


def option(flag: str, metavar: str, text: str) -> Any:
    """An option that takes a value, in one line."""
    return typer.Option(flag, metavar=metavar, help=text)


def say(text: str = "") -> None:
    """Print a line, without the control characters that a data file might carry."""
    print("".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text))


def say_json(content: Any) -> None:
    print(json.dumps(content, allow_nan=False))


def say_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Print aligned columns: the first `text_columns` to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = (
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        say("  ".join(cells).rstrip())


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A function of (what, share done) that draws a bar on a terminal, and nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda what, done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Working", total=1.0)
        yield lambda what, done: bar.update(task, description=what, completed=done)
