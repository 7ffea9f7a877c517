"""How well the severity filter does, and which units it flags."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from stresspoint.api.severity_scores import SeverityScores
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, csv_text

if TYPE_CHECKING:
    from stresspoint.api.severity import SeverityStudy
    from stresspoint.prediction.severity.boolean import BooleanStep
    from stresspoint.prediction.severity.evaluation import Performance
    from stresspoint.prediction.severity.study import Study

_METHODS = {"logistic": "Logistic", "pooled": "Pooled-covariance", "boolean": "Boolean"}
_VERDICTS = {
    "no better than chance": "The filter cannot be told from chance on units that it has not seen.",
    "better than size": "The filter beats lines of code alone",
    "no clear gain over size": "The filter is not clearly better than lines of code alone",
    "worse than size": "Lines of code alone does better than the filter",
    "useful": "The filter does better than chance on units that it has not seen.",
}


def study_json(result: "SeverityStudy", file: str | None = None) -> str:
    study = result.study
    return json_document(
        {
            "method": study.model.method,
            "features": study.model.features,
            "unit_count": study.units,
            "severe_count": study.severe_units,
            "folds": study.folds,
            "repeats": len(study.performance.fold_aucs) // study.folds,
            "prior": study.model.prior,
            "threshold": study.model.threshold,
            **_performance_fields(study.performance),
            "loc_alone": study.size_alone and {"metric": study.size_metric, **_performance_fields(study.size_alone)},
            "gain_interval": study.gain_interval,
            "verdict": study.verdict,
            "wilks_lambda": study.wilks_lambda,
            "boolean_steps": study.boolean_steps,
            "model_file": file,
            "diagnostics": result.diagnostics,
        }
    )


def _performance_fields(performance: "Performance") -> dict[str, object]:
    return {key: value for key, value in asdict(performance).items() if key != "fold_aucs"}


def study_table(result: "SeverityStudy", screen: Screen, file: str | None = None) -> str:
    study, model = result.study, result.study.model
    heading = (
        f"{_METHODS[model.method]} discriminant on {model.features}; {result.subject}: "
        f"{study.severe_units:,} of {counted(study.units, 'unit')} are severe."
    )
    rows = [_performance_row("the filter", study.performance)]
    if study.size_alone:
        rows.append(_performance_row(f"{study.size_metric} alone", study.size_alone))
    header = ["", "AUC", "95% interval", "false alarms (I)", "missed (II)", "flagged"]
    lines = [*screen.paragraph(heading), "", *screen.table(header, rows, "<>>>>>"), ""]
    for paragraph in _findings(study):
        lines += screen.paragraph(paragraph)
    if study.boolean_steps:
        lines += ["", *_boolean_table(study.boolean_steps, len(model.terms), screen)]
    return joined([*lines, *(["", *screen.paragraph(f"Wrote {file}.")] if file else [])])


def _performance_row(name: str, performance: "Performance") -> list[str]:
    low, high = performance.auc_interval
    shares = (performance.type1, performance.type2, performance.flagged_share)
    return [name, f"{performance.auc:.3f}", f"{low:.3f} to {high:.3f}", *(f"{share:.1%}" for share in shares)]


def _findings(study: "Study") -> Iterator[str]:
    verdict = _VERDICTS[study.verdict]
    if study.gain_interval and not verdict.endswith("."):
        verdict += f": the gain in AUC is between {study.gain_interval[0]:+.3f} and {study.gain_interval[1]:+.3f}."
    yield verdict
    cells = study.performance.confusion
    yield (
        f"At a threshold of {study.model.threshold:.3g} it catches {cells.true_positives:,} severe units and misses "
        f"{cells.false_negatives:,}; it flags {cells.false_positives:,} sound ones and passes "
        f"{cells.true_negatives:,}. These are held-out results of {study.folds}-fold cross-validation."
    )
    if wilks := study.wilks_lambda:
        test = f" (F = {wilks.f:.2f}, p = {wilks.p:.2g})" if wilks.f is not None else ""
        yield f"On all the units, Wilks' Λ is {wilks.value:.3f}{test}."


def _boolean_table(steps: Sequence["BooleanStep"], kept: int, screen: Screen) -> list[str]:
    rows = [
        [
            f"{'*' if index < kept else ' '} {step.metric}",
            f"{step.critical_value:.6g}",
            f"{step.ks_distance:.2f}",
            f"{step.chi_square:.2f}",
            *(f"{share:.1%}" for share in (step.lqc, step.rfp, step.rmp, step.inspection)),
            "-" if step.qir is None else f"{step.qir:.2f}",
        ]
        for index, step in enumerate(steps)
    ]
    header = ["  adding", "above", "K-S", "χ²", "LQC", "RFP", "RMP", "inspected", "QIR"]
    note = "On all the units, so optimistic. The filter uses the metrics marked *."
    return [*screen.table(header, rows, "<" + ">" * 8), *screen.paragraph(note)]


def scores_json(scores: SeverityScores) -> str:
    units = [
        unit_fields(entry.unit) | {"posterior": entry.posterior, "flagged": entry.flagged} for entry in scores.units
    ]
    model = scores.model
    return json_document(
        {"prior": model.prior, "threshold": model.threshold, "units": units, "diagnostics": scores.diagnostics}
    )


def scores_csv(scores: SeverityScores) -> str:
    text = io.StringIO()
    rows = [[csv_text(entry.unit.id), entry.posterior, "yes" if entry.flagged else "no"] for entry in scores.units]
    csv.writer(text, lineterminator="\n").writerows([["id", "posterior", "flagged"], *rows])
    return text.getvalue()


def scores_table(scores: SeverityScores, screen: Screen, most: int | None) -> str:
    flagged = [entry for entry in scores.units if entry.flagged]
    heading = (
        f"{len(flagged):,} of {counted(len(scores.units), 'unit')} flagged: a severe fault is likelier than "
        f"{scores.model.threshold:.3g}."
    )
    rows = [
        [
            f"{entry.posterior:.3f}",
            entry.unit.name,
            f"{entry.unit.path}:{entry.unit.start_line}" * bool(entry.unit.start_line),
        ]
        for entry in flagged[:most]
    ]
    lines = [*screen.paragraph(heading), *(["", *screen.table(["posterior", "unit", ""], rows, "><<")] if rows else [])]
    if len(rows) < len(flagged):
        lines += ["", f"{len(flagged) - len(rows):,} more are not shown; --all lists them."]
    return joined(lines)
