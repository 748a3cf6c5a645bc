"""A report's blocks on the terminal, without its figures and folded detail."""

import textwrap
from collections.abc import Sequence

from reduce.cli.terminal import say, say_table
from reduce.report.document import Block, Bullets, Grid, Heading, Paragraph


def say_blocks(blocks: Sequence[Block]) -> None:
    for block in blocks:
        match block:
            case Heading(text):
                say(f"== {text} ==")
            case Paragraph(text):
                say(textwrap.fill(text, 100))
            case Grid(header, rows):
                say_table(header, rows, block.text_columns)
            case Bullets(items, attention):
                mark = "!" if attention else "-"
                say("\n".join(textwrap.fill(f"{mark} {item}", 100, subsequent_indent="  ") for item in items))
            case _:
                continue
        say()
