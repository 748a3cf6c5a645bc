"""One reader per file format, each giving a table with units and source rows."""
