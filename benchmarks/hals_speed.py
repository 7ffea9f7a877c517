"""Lines of HAL/S a second through the whole command, and the parser's CPU time as a ratio to Lark's own.

usage: python -m benchmarks.hals_speed FOLDER [LINES]

The .hal files under FOLDER are copied, each copy made distinct, until there are LINES (default 500,000).
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time

from lark import Lark

from stresspoint.frontends.hals.inclusion import lex_source
from stresspoint.frontends.hals.parser import parse_tokens
from stresspoint.frontends.hals.syntax import Problem
from stresspoint.frontends.hals.tables import grammar_text

CARD_TYPES = "YCZM"


def write_copies(texts: list[str], root: Path, wanted: int) -> int:
    (root / "stresspoint.toml").write_text(f'hals.card_types = "{CARD_TYPES}"')
    lines = copy = 0
    while lines < wanted:
        copy += 1
        (root / str(copy)).mkdir()
        for number, text in enumerate(texts):
            (root / str(copy) / f"{number}.hal").write_text(f"C COPY {copy}\n{text}", "utf-8")
            lines += 1 + len(text.splitlines())
    return lines


def time_command(texts: list[str], wanted: int) -> None:
    with TemporaryDirectory() as root, TemporaryDirectory() as cache:
        lines = write_copies(texts, Path(root), wanted)
        command = [sys.executable, "-m", "stresspoint", "metrics", "--jobs", "2", "--format", "csv"]
        environment = os.environ | {"STRESSPOINT_CACHE_DIR": cache}
        for label in ("cold", "warm"):
            wall, cpu = perf_counter(), sum(os.times()[2:4])
            subprocess.run(command, cwd=root, env=environment, check=True, stdout=subprocess.DEVNULL)
            wall, cpu = perf_counter() - wall, sum(os.times()[2:4]) - cpu
            print(f"{label}: {lines:,} lines in {wall:.1f} s, {lines / wall:,.0f} a second; {cpu:.1f} s of CPU")


def time_parsers(texts: list[str]) -> None:
    """On the files that need no macro or include, which Lark alone can read once their cards are folded."""
    lark = Lark(grammar_text(), parser="lalr", lexer="basic", keep_all_tokens=True, maybe_placeholders=False)
    ours = theirs = 0.0
    for text in texts:
        problems: list[Problem] = []
        start = process_time()
        lexed = lex_source(text, CARD_TYPES, None)
        parse_tokens(lexed.tokens, problems)
        middle = process_time()
        if not problems:
            lark.parse(lexed.deck.text)
            ours, theirs = ours + middle - start, theirs + process_time() - middle
    print(f"cards to syntax tree: {ours / theirs:.2f} x the time of Lark's own lexer and parser")


if __name__ == "__main__":
    sources = sorted(Path(sys.argv[1]).rglob("*.hal")) if len(sys.argv) > 1 else []
    samples = [path.read_text("utf-8", errors="replace") for path in sources] or sys.exit(__doc__)
    time_parsers(samples)
    time_command(samples, int(sys.argv[2]) if len(sys.argv) > 2 else 500_000)
