"""The options that settle how a file is read, for every command that takes a data file."""

from typing import TYPE_CHECKING, Annotated, Any

from reduce.cli.terminal import option

if TYPE_CHECKING:
    from reduce.io.table import ReadOptions


SheetOption = Annotated[str | None, option("--sheet", "NAME", "Sheet, TDMS group or .lvm segment.")]
RangeOption = Annotated[str | None, option("--range", "B4:F20", "The cells or rows that hold the table.")]
EncodingOption = Annotated[str | None, option("--encoding", "NAME", "Text encoding, such as cp1251.")]
DelimiterOption = Annotated[str | None, option("--delimiter", "MARK", "Such as , ; tab or space.")]
DecimalOption = Annotated[str | None, option("--decimal", ".|,", "The decimal mark.")]
HeaderRowOption = Annotated[int | None, option("--header-row", "N", "Row of the headings; 0 for none.")]
DateOrderOption = Annotated[str | None, option("--date-order", "dmy|mdy|ymd", "How dates are written.")]
MissingOption = Annotated[list[str] | None, option("--missing", "VALUE", "Means no reading; repeatable.")]


def read_options(missing: list[str] | None = None, **stated: Any) -> "ReadOptions":
    """The options above, by the names of their `[data]` keys. Opening a file checks their values."""
    from reduce.io.table import ReadOptions

    return ReadOptions(missing=tuple(missing or ()), **stated)
