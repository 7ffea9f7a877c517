"""A baseline and what its domains mean, and units' relative complexity on it."""

import csv
import io
import re

from stresspoint.api.rho import RelativeComplexity, ScoredUnit
from stresspoint.model.build import Unit
from stresspoint.output.documents import json_document, unit_fields
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, csv_text, number, printable
from stresspoint.scoring.baseline import Baseline

_TOP_LOADINGS = 5
# Below this a metric shares under a tenth of its variance with the domain.
_NOTABLE_LOADING = 0.3


def signed(value: float, decimals: int = 2) -> str:
    """With its sign, unless it rounds to 0."""
    return f"{value:+,.{decimals}f}" if round(value, decimals) else f"{0:.{decimals}f}"


def measured_fields(unit: Unit) -> dict[str, object]:
    """As `unit_fields`, with null for what a table or a baseline does not say."""
    fields = unit_fields(unit)
    return fields | {key: fields[key] or None for key in ("path", "language", "start_line", "end_line")}


def scale_fields(baseline: Baseline, file: str | None) -> dict[str, object]:
    """Which scale a result is on."""
    return {"file": file, "revision": baseline.revision, "level": baseline.level, "unit_count": baseline.unit_count}


def domain_meaning(baseline: Baseline, domain: int) -> str:
    """Its strongest loadings, such as `edges 0.96, nodes 0.95`."""
    strongest = list(baseline.loadings(domain).items())[:_TOP_LOADINGS]
    notable = [entry for entry in strongest if abs(entry[1]) >= _NOTABLE_LOADING] or strongest[:1]
    return ", ".join(f"{key} {loading:.2f}" for key, loading in notable)


def baseline_json(fitted: RelativeComplexity, file: str) -> str:
    baseline = fitted.baseline
    return json_document(
        {
            **scale_fields(baseline, file),
            "definitions_version": baseline.definitions_version,
            "metrics": baseline.metrics,
            "dropped": baseline.dropped,
            "means": baseline.means,
            "deviations": baseline.deviations,
            "eigenvalues": baseline.eigenvalues,
            "transformation": baseline.transformation,
            "weights": baseline.weights,
            "domains": [
                {"explained": share, "loadings": baseline.loadings(domain)}
                for domain, share in enumerate(baseline.explained)
            ],
            "diagnostics": [*fitted.diagnostics, *fitted.cautions],
        }
    )


def baseline_table(fitted: RelativeComplexity, file: str, screen: Screen) -> str:
    baseline = fitted.baseline
    domains = [
        [f"d{domain + 1}", f"{baseline.eigenvalues[domain]:.3f}", f"{share:.1%}", domain_meaning(baseline, domain)]
        for domain, share in enumerate(baseline.explained)
    ]
    columns = zip(
        baseline.metrics, baseline.means, baseline.deviations, baseline.transformation, baseline.weights, strict=True
    )
    metrics = [
        [key, number(mean, 2), number(deviation, 2), *(signed(entry, 3) for entry in row), signed(weight)]
        for key, mean, deviation, row, weight in columns
    ]
    names = _domain_names(baseline)
    opening = (
        f"Wrote {file}: {counted(baseline.unit_count, baseline.level)} of {fitted.measurements.name}, "
        f"{counted(len(baseline.metrics), 'metric')}, {counted(len(names), 'domain')} "
        f"with {sum(baseline.explained):.1%} of the variance."
    )
    lines = [
        *screen.paragraph(opening),
        "",
        *screen.table(["domain", "eigenvalue", "variance", "strongest loadings"], domains, "<>><"),
        "",
        *screen.table(["metric", "mean", "deviation", *names, "weight"], metrics, "<" + ">" * (len(names) + 3)),
        "",
        *screen.paragraph("A metric's weight is what one deviation more of it adds to rho."),
    ]
    if baseline.dropped:
        lines += screen.paragraph(f"Dropped, as they do not vary: {', '.join(baseline.dropped)}.")
    return joined(lines)


def rho_json(result: RelativeComplexity, top: int | None = None) -> str:
    return json_document(
        {
            "system_rho": result.system_rho,
            "baseline": scale_fields(result.baseline, result.baseline_file),
            "units": [
                {**measured_fields(scored.unit), "domains": scored.domains, "rho": scored.rho}
                for scored in _shown(result, top)
            ],
            "diagnostics": result.diagnostics,
        }
    )


def rho_rcm(result: RelativeComplexity, top: int | None = None) -> str:
    """PCA-RCM's `Module_Name Domain1 ... DomainN RCM`: a line a module, and nothing else."""
    shown = _shown(result, top)
    names = [re.sub(r"\s", "_", printable(scored.unit.id)) for scored in shown]
    width = max(map(len, names), default=0)
    return joined(
        " ".join([name.ljust(width), *(f"{value:z11.6f}" for value in (*scored.domains, scored.rho))])
        for name, scored in zip(names, shown, strict=True)
    )


def rho_csv(result: RelativeComplexity, top: int | None = None) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", *_domain_names(result.baseline), "rho"])
    writer.writerows([csv_text(scored.unit.id), *scored.domains, scored.rho] for scored in _shown(result, top))
    return text.getvalue()


def rho_table(result: RelativeComplexity, top: int | None, screen: Screen) -> str:
    baseline = result.baseline
    names = _domain_names(baseline)
    shown = _shown(result, top or len(result.units))
    rows = ([number(scored.rho, 2), *map(signed, scored.domains), scored.unit.id] for scored in shown)
    lines = [*screen.table(["rho", *names, "unit"], rows, ">" * (len(names) + 1) + "<"), ""]
    for domain, (name, share) in enumerate(zip(names, baseline.explained, strict=True)):
        lines += screen.paragraph(domain_meaning(baseline, domain), f"{name} ({share:.0%} of the variance): ")
    summary = (
        f"System rho {number(result.system_rho, 2)} over {counted(len(result.units), baseline.level)}; "
        f"the baseline has 50.00 over {number(baseline.unit_count)}."
    )
    return joined([*lines, *screen.paragraph(summary)])


def _domain_names(baseline: Baseline) -> list[str]:
    return [f"d{domain + 1}" for domain in range(len(baseline.eigenvalues))]


def _shown(result: RelativeComplexity, top: int | None) -> list[ScoredUnit]:
    """In the build's order, or the `top` by `rho`."""
    return sorted(result.units, key=lambda scored: -scored.rho)[:top] if top else result.units
