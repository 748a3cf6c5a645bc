"""The options that settle how a file is read, for every command that takes a data file."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from reduce.io.table import ReadOptions


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


SheetOption = Annotated[str | None, _option("--sheet", "NAME", "Sheet, TDMS group or .lvm segment.")]
RangeOption = Annotated[str | None, _option("--range", "B4:F20", "The cells or rows that hold the table.")]
EncodingOption = Annotated[str | None, _option("--encoding", "NAME", "Text encoding, such as cp1251.")]
DelimiterOption = Annotated[str | None, _option("--delimiter", "MARK", "Such as , ; tab or space.")]
DecimalOption = Annotated[str | None, _option("--decimal", ".|,", "The decimal mark.")]
HeaderRowOption = Annotated[int | None, _option("--header-row", "N", "Row of the headings; 0 for none.")]
DateOrderOption = Annotated[str | None, _option("--date-order", "dmy|mdy|ymd", "How dates are written.")]
MissingOption = Annotated[list[str] | None, _option("--missing", "VALUE", "Means no reading; repeatable.")]


def read_options(missing: list[str] | None = None, **stated: Any) -> "ReadOptions":
    """The options above, by the names of their `[data]` keys. Opening a file checks their values."""
    from reduce.io.table import ReadOptions

    return ReadOptions(missing=tuple(missing or ()), **stated)
