"""The one reader of tables: CSV, TSV, white-space separated, ARFF and xlsx, as people really save them."""

from stresspoint.readers.tables.grid import TableOptions
from stresspoint.readers.tables.reading import parse_table, read_content, read_table
from stresspoint.readers.tables.table import Column, Table, plain_title

__all__ = ["Column", "Table", "TableOptions", "parse_table", "plain_title", "read_content", "read_table"]
