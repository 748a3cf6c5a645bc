"""The largest input that is read. Each limit is far above what a lab brings; a log's length has none."""

COLUMNS = 4096
LINE_BYTES = 1 << 20
PREAMBLE_LINES = 2000  # the table must start within these
UNPACKED_BYTES = 500 << 20  # of a workbook
SHEET_CELLS = 10_000_000  # from A1 to the last filled cell
WHOLE_ROWS = 1_000_000  # of a table that is read whole, not in pieces
