"""The `--plot FILE.svg` flag."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import PurePath

from stresspoint.output.plot import BarChart, Chart, svg
from stresspoint.stored.files import write_atomically


def add_plot_argument(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("--plot", type=_svg_path, metavar="FILE.svg", help=f"also draw {what}")


def write_plot(path: str, chart: Chart | BarChart) -> None:
    write_atomically(path, svg(chart).encode())


def _svg_path(text: str) -> str:
    if PurePath(text).suffix.lower() != ".svg":
        raise ArgumentTypeError(f"plots are SVG, so '{text}' should end in .svg")
    return text
