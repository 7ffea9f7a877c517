"""The flags of every command that reads a table. The table reader's messages name them."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stresspoint.readers.tables import TableOptions


def add_table_arguments(parser: ArgumentParser, *, dates: bool = False) -> None:
    group = parser.add_argument_group("reading tables (needed only where a file is ambiguous)")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252 or shift_jis")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of an xlsx workbook")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    group.add_argument("--header", choices=("yes", "no"), help="whether the first row names the columns")
    if dates:
        group.add_argument("--date-order", choices=("dmy", "mdy"), help="how to read 01/02/2024")


def table_options(arguments: Namespace) -> "TableOptions":
    from stresspoint.readers.tables import TableOptions

    return TableOptions(
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        decimal=arguments.decimal,
        date_order=getattr(arguments, "date_order", None),
        header=None if arguments.header is None else arguments.header == "yes",
    )
