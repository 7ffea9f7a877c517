"""What `profile run` and `profile import` made."""

from collections import Counter

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.profile import Profile
from stresspoint.output.documents import json_document
from stresspoint.output.plot import Axis, Bar, BarChart
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number

_SHOWN, _DRAWN = 5, 20


def summary_sentence(profile: Profile, file: str) -> str:
    runs = [run for run in profile.runs if run.kind != "background"]
    outcomes = Counter(run.outcome for run in runs)
    odd = ", ".join(f"{outcomes[outcome]:,} {outcome}" for outcome in ("failed", "skipped") if outcomes[outcome])
    what = counted(len(runs), "test" if all(run.kind == "test" for run in runs) else "run") + (odd and f" ({odd})")
    calls = sum(sum(run.calls.values()) for run in runs)
    units = counted(len(_units(profile)), "unit")
    return f"Wrote {file}: {what}, {units}, {counted(calls, 'call') if calls else 'no call counts'}."


def profile_text(profile: Profile, file: str, screen: Screen) -> str:
    rows = [(f"{share:.1%}", number(calls or None), unit) for unit, share, calls in _units(profile)[:_SHOWN]]
    return joined(
        [*screen.paragraph(summary_sentence(profile, file)), "", *screen.table(("share", "calls", "unit"), rows, ">><")]
    )


def profile_json(profile: Profile, file: str, exit_code: int | None, diagnostics: list[Diagnostic]) -> str:
    runs = [
        {key: getattr(run, key) for key in ("id", "suite", "kind", "outcome", "seconds", "measure")}
        | {"units": len(run.costs), "calls": sum(run.calls.values())}
        for run in profile.runs
    ]
    units = [{"id": unit, "share": share, "calls": calls} for unit, share, calls in _units(profile)]
    fields = {"file": file, "exit_code": exit_code, "runs": runs, "units": units, "unmatched": profile.unmatched}
    return json_document({**fields, "diagnostics": diagnostics})


def profile_chart(profile: Profile) -> BarChart:
    bars = [Bar(unit, share, text=f"{share:.1%}") for unit, share, _ in _units(profile)[:_DRAWN]]
    return BarChart("Where the runs spend their time", Axis("mean share of a run", percent=True), bars)


def _units(profile: Profile) -> list[tuple[str, float, int]]:
    """Each unit's mean share of a run and its calls, largest share first."""
    runs = [run for run in profile.runs if run.is_exercise and run.costs]
    shares: dict[str, float] = {}
    calls: Counter[str] = Counter()
    for run in runs:
        for unit, share in run.shares().items():
            shares[unit] = shares.get(unit, 0.0) + share / len(runs)
        for (_, callee), count in run.calls.items():
            calls[callee] += count
    return sorted(((unit, share, calls[unit]) for unit, share in shares.items()), key=lambda row: (-row[1], row[0]))
