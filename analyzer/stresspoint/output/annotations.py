"""The gate's findings for CI systems: SARIF 2.1.0, GitLab Code Quality and GitHub's workflow commands."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING
from urllib.parse import quote

import msgspec
from msgspec import Struct

from stresspoint import __version__
from stresspoint.gate.limits import score_of
from stresspoint.gate.ratchet import ResponsibleLine
from stresspoint.metrics.catalog import BY_KEY
from stresspoint.output.terminal import joined
from stresspoint.output.text import number, printable
from stresspoint.output.violations import fingerprint, message, rule_title, weightiest

if TYPE_CHECKING:
    from stresspoint.api.check import CheckResult

_STALE = "stale-suppression"
_SARIF_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_RATCHET = "A unit fails only if a change pushes it over the limit, or worsens it while it is over."


class _Finding(Struct, frozen=True, kw_only=True):
    rule: str
    title: str
    fails: bool
    path: str
    line: int
    text: str
    fingerprint: str
    unit_name: str = ""
    lines: Sequence[ResponsibleLine] = ()


def _findings(result: "CheckResult") -> Iterator[_Finding]:
    for violation in result.violations:
        unit = violation.unit
        yield _Finding(
            rule=violation.rule,
            title=rule_title(violation.rule),
            fails=True,
            path=unit.path,
            line=unit.start_line,
            text=message(violation),
            fingerprint=fingerprint(violation.rule, unit.id),
            unit_name=unit.name,
            lines=weightiest(violation.lines),
        )
    seen: Counter[tuple[str, str]] = Counter()
    for entry in result.stale:
        seen[entry.path, entry.message] += 1
        yield _Finding(
            rule=_STALE,
            title="Stale suppression",
            fails=False,
            path=entry.path,
            line=entry.line,
            text=entry.message,
            fingerprint=fingerprint(_STALE, entry.path, entry.message, str(seen[entry.path, entry.message])),
        )


def _indented(document: object) -> str:
    return msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n"


def sarif(result: "CheckResult") -> str:
    findings = list(_findings(result))
    titles = dict(sorted({finding.rule: finding.title for finding in findings}.items()))
    notifications = [
        {"level": entry.level, "message": _sarif_message(entry.message)}
        | ({"locations": [_sarif_location(entry.path, entry.line or 1)]} if entry.path else {})
        for entry in result.diagnostics
    ]
    rules = [_sarif_rule(rule, title) for rule, title in titles.items()]
    run = {
        "tool": {"driver": {"name": "stresspoint", "version": __version__, "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "results": [_sarif_result(finding, list(titles).index(finding.rule)) for finding in findings],
    }
    return _indented({"$schema": _SARIF_SCHEMA, "version": "2.1.0", "runs": [run]})


def _sarif_rule(rule: str, title: str) -> dict[str, object]:
    key = score_of(rule)
    meaning = f"{key}: {BY_KEY[key].meaning}. " if key in BY_KEY else ""
    description = "The comment suppresses nothing." if rule == _STALE else meaning + _RATCHET
    remedy = "Remove it." if rule == _STALE else f"Simplify the unit, or comment it with 'stresspoint: ignore[{rule}]'."
    return {
        "id": rule,
        "shortDescription": {"text": title},
        "fullDescription": {"text": description},
        "help": {"text": remedy},
        "defaultConfiguration": {"level": "note" if rule == _STALE else "error"},
        "properties": {"tags": ["maintainability"]},
    }


def _sarif_result(finding: _Finding, rule_index: int) -> dict[str, object]:
    logical = {"logicalLocations": [{"fullyQualifiedName": finding.unit_name}]} if finding.unit_name else {}
    return {
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": "error" if finding.fails else "note",
        "message": _sarif_message(finding.text),
        "locations": [_sarif_location(finding.path, finding.line) | logical],
        "relatedLocations": [
            _sarif_location(finding.path, line.line)
            | {"id": index, "message": {"text": "changed" if line.adds is None else f"adds {number(line.adds)}"}}
            for index, line in enumerate(finding.lines, 1)
        ],
        "partialFingerprints": {"stresspointFinding/v1": finding.fingerprint},
    }


def _sarif_message(text: str) -> dict[str, str]:
    """In SARIF's plain text, square brackets make a link."""
    return {"text": printable(text).replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")}


def _sarif_location(path: str, line: int) -> dict[str, object]:
    artifact = {"uri": quote(path, errors="backslashreplace"), "uriBaseId": "%SRCROOT%"}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": line}}}


def gitlab(result: "CheckResult") -> str:
    return _indented(
        [
            {
                "type": "issue",
                "check_name": finding.rule,
                "description": printable(finding.text),
                "categories": ["Complexity"],
                "severity": "major" if finding.fails else "info",
                "fingerprint": finding.fingerprint,
                "location": {"path": finding.path, "lines": {"begin": finding.line}},
            }
            for finding in _findings(result)
        ]
    )


def github(result: "CheckResult") -> str:
    return joined(
        f"::{'error' if finding.fails else 'notice'} file={_property(finding.path)},line={finding.line},"
        f"title={_property(finding.title)}::{_data(finding.text)}"
        for finding in _findings(result)
    )


def _data(text: str) -> str:
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))


def _property(text: str) -> str:
    return _data(text).replace(":", "%3A").replace(",", "%2C")
