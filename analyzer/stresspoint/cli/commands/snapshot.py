"""Saves one build's measurements, so that `delta` can compare with it when its source is no longer at hand."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_source_arguments, open_project
from stresspoint.output.documents import json_document
from stresspoint.output.text import counted, printable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the snapshot file; - is standard output")
    parser.add_argument(
        "--format", choices=("table", "json"), default="table", help="of what is printed (default: table)"
    )
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.measurements import save_snapshot, take_snapshot
    from stresspoint.stored.snapshots import encode_snapshot

    snapshot = take_snapshot(open_project(arguments), arguments.rev)
    build, file = snapshot.build, arguments.output
    if code := console.report(arguments, build.diagnostics):
        return code
    if file == "-":
        console.write_out(encode_snapshot(snapshot).decode())
        return 0
    save_snapshot(snapshot, file)
    if arguments.format == "json":
        fields = {"file": file, "revision": build.revision, "level": build.level, "unit_count": len(build.units)}
        console.write_out(json_document({**fields, "diagnostics": build.diagnostics}))
    else:
        console.write_out(
            printable(f"Wrote {file}: {counted(len(build.units), build.level)} of {snapshot.name}.") + "\n"
        )
    return 0
