"""A run's report, section by section."""

from collections.abc import Iterator
from dataclasses import replace

from reduce.report.average_blocks import average_blocks
from reduce.report.budgets import uncertainty_section
from reduce.report.display import Display
from reduce.report.document import Block, Bullets, Document, Fold, Grid, Heading, Paragraph, Picture
from reduce.report.overview import comparisons, opening
from reduce.report.point_pages import point_pages
from reduce.report.regime_blocks import regime_blocks
from reduce.report.sketch import rig_picture
from reduce.results.record import Record

_OPEN_NOTES = 8


def _within(title: str, blocks: list[Block]) -> Iterator[Block]:
    """A section made of parts that can also stand as pages of their own."""
    if blocks:
        yield Heading(title)
        yield from (replace(block, level=3) if isinstance(block, Heading) else block for block in blocks)


def _regimes(display: Display) -> list[Block]:
    return [
        block
        for title, found in display.record.regime_series()
        if found["Re1"] or found["Re2"] or any(flag["code"] == "regimes_unclear" for flag in found["flags"])
        for block in regime_blocks(title, found, fanning=display.fanning)
    ]


def _fits(record: Record) -> list[Block]:
    if not record.fits:
        return []
    from reduce.report.fit_blocks import fit_blocks

    return [block for fit in record.fits for block in fit_blocks(fit)]


def _logs(record: Record) -> list[Picture]:
    if not record.traces:
        return []
    from reduce.report.log_figure import log_picture

    return list(map(log_picture, record.traces))


def run_document(display: Display, paper: bool = False) -> Document:
    """On `paper` the points' pages are long, so they come last."""
    record, count = display.record, len(display.record.points)
    blocks = opening(display)
    for number, found in enumerate(record.averages, 1):
        blocks += average_blocks(display, found, number)
    blocks += [Heading("Rig"), rig_picture(display)] if record.graphs.taps else []
    blocks += [] if paper else point_pages(display)
    blocks += [
        *_within("Regimes", _regimes(display)),
        *comparisons(display),
        *_within("Refits", _fits(record)),
    ]
    blocks += uncertainty_section(display)
    blocks += [Heading("Methods"), Paragraph(" ".join(record.methods)), Heading("Inputs"), *_logs(record)]
    blocks += [Bullets(record.notes[:_OPEN_NOTES])] if record.notes else []
    if more := record.notes[_OPEN_NOTES:]:
        blocks.append(Fold(f"{len(more)} more notes", [Bullets(more)]))
    blocks += (
        [Grid(("File", "SHA-256"), list(record.checksums.items()), text_columns=2)]
        if record.checksums
        else []
    )
    blocks += point_pages(display) if paper else []
    flags = f"{record.flag_count or 'no'} flag{'s' * (record.flag_count != 1)}"
    return Document(
        record.title,
        f"{count} point{'s' * (count != 1)}, {flags}. Reduced with reduce {record.version}.",
        blocks,
    )
