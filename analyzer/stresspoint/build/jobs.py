"""The work done for one file, wherever it runs: bytes in, an encoded measurement out."""

import sys
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from stresspoint.frontends import MAX_NESTING, Frontend, SourceFile
from stresspoint.frontends.registry import installed_frontends
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement
from stresspoint.sources.decoding import NotText, decode_source
from stresspoint.sources.foreign import GENERATED, says_generated

_FRAMES_PER_LEVEL = 12
_PARSING = threading.Lock()
_ENCODER = msgspec.msgpack.Encoder()
_DECODER = msgspec.msgpack.Decoder(FileMeasurement)


class Job(Struct, frozen=True):
    """Self-contained, so that it can run on a machine that has none of the project's files.

    `languages` holds the suffix's own front end, then any that may claim the file, each with its settings.
    """

    path: str
    content: bytes
    languages: Mapping[str, Any]
    keep_generated: bool
    included: Mapping[str, str] = {}


class Outcome(Struct, frozen=True):
    """A crash or a time-out is not `repeatable`, and so is not cached."""

    measurement: bytes
    repeatable: bool = True


def run_jobs(jobs: Sequence[Job]) -> list[Outcome]:
    return [_run_job(job) for job in jobs]


def _run_job(job: Job) -> Outcome:
    try:
        return Outcome(_ENCODER.encode(_measure(job)))
    except NotText:
        return failure(job, "not measured: it is a binary file, not text", repeatable=True)
    except RecursionError:
        return failure(job, f"not measured: it nests deeper than the limit of {MAX_NESTING:,} levels")
    except Exception as error:
        return failure(job, f"not measured: the front end failed with {error!r}")


def failure(job: Job, message: str, *, repeatable: bool = False) -> Outcome:
    printable = message.encode(errors="backslashreplace").decode()
    measurement = FileMeasurement(next(iter(job.languages)), diagnostics=[(None, "error", printable)])
    return Outcome(_ENCODER.encode(measurement), repeatable)


def decode_measurement(encoded: bytes) -> FileMeasurement | None:
    try:
        return _DECODER.decode(encoded)
    except (msgspec.DecodeError, ValueError):
        return None


def _measure(job: Job) -> FileMeasurement:
    frontend, text = choose_frontend(job)
    if not job.keep_generated and says_generated(text):
        return FileMeasurement(frontend.name, left_out=GENERATED)
    facts = parse(frontend, text, job)
    if facts.left_out:
        return FileMeasurement(frontend.name, left_out=facts.left_out)
    return measure_file(facts, frontend.name, text.count("\n") + (not text.endswith("\n") and bool(text)))


def choose_frontend(job: Job) -> tuple[Frontend, str]:
    """The front end that the file belongs to, and its text. Raises `NotText`."""
    own, *rivals = (installed_frontends().frontends[name] for name in job.languages)
    text = decode_source(job.content, own.declared_encoding)
    return next((rival for rival in rivals if rival.claims and rival.claims(text)), own), text


def parse(frontend: Frontend, text: str, job: Job) -> FileFacts:
    # One thread at a time, because the limit is the process's; parsing holds the interpreter's lock anyway.
    with _PARSING:
        limit = sys.getrecursionlimit()
        # Calls between Python functions use no C stack, so this is safe.
        sys.setrecursionlimit(limit + _FRAMES_PER_LEVEL * MAX_NESTING)
        try:
            return frontend.parse(SourceFile(job.path, text, job.languages[frontend.name], job.included))
        finally:
            sys.setrecursionlimit(limit)
