"""The merged cells of an OpenDocument sheet, which calamine does not report."""

import zipfile
from pathlib import Path
from xml.parsers import expat

Corner = tuple[int, int]


def ods_merges(path: Path, sheet: str) -> list[tuple[Corner, Corner]]:
    """The first and last cell of each merge, as 0-based (row, column). Empty for any other zip."""
    merges = []
    inside, row, next_row, column = False, 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal inside, row, next_row, column

        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            inside, next_row = attributes.get("table:name") == sheet, 0
        elif inside and tag == "table:table-row":
            row, next_row, column = next_row, next_row + count("rows-repeated"), 0
        elif inside and tag in ("table:table-cell", "table:covered-table-cell"):
            last = row + count("rows-spanned") - 1, column + count("columns-spanned") - 1
            if last != (row, column):
                merges.append(((row, column), last))
            column += count("columns-repeated")

    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            parser = expat.ParserCreate()
            parser.StartElementHandler = start
            with archive.open("content.xml") as content:
                parser.ParseFile(content)
    return merges
