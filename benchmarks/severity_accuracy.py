"""Cross-validated AUC of each severity method on labelled ARFF tables, beside lines of code and shuffled labels."""

import random
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from msgspec.structs import replace

from stresspoint.api.project import Project
from stresspoint.api.severity import Training, study_severity
from stresspoint.prediction.severity.study import Study

METHODS = {
    "default": Training(),
    "logistic on domains": Training(features="domains"),
    "pooled": Training(method="pooled"),
    "Boolean": Training(method="boolean"),
}


def evaluate(table: Path, training: Training) -> Study:
    return study_severity(Project(), replace(training, table=table, label="Defective")).study


def shuffled(table: Path, seed: int, scratch: Path) -> Path:
    header, marker, data = table.read_text().partition("@data")
    rows = [row.rpartition(",") for row in data.split()]
    labels = random.Random(seed).sample([label for _, _, label in rows], len(rows))
    copy = scratch / table.name
    copy.write_text(
        "\n".join([header + marker, *(f"{row[0]},{label}" for row, label in zip(rows, labels, strict=True))])
    )
    return copy


def main(folder: Path) -> None:
    tables = sorted(folder.glob("*.arff"))
    studies = {name: [evaluate(table, training) for table in tables] for name, training in METHODS.items()}
    rows = {name: [study.performance.auc for study in found] for name, found in studies.items()}
    rows["lines of code alone"] = [study.size_alone.auc for study in studies["default"] if study.size_alone]
    with tempfile.TemporaryDirectory() as scratch:
        rows["default, mean of five shuffles of the labels"] = [
            fmean(evaluate(shuffled(table, seed, Path(scratch)), Training()).performance.auc for seed in range(5))
            for table in tables
        ]
    print("| |", *(f"{table.stem} |" for table in tables), "mean |")
    print("|---" * (len(tables) + 2) + "|")
    for name, aucs in rows.items():
        print(f"| {name} |", *(f"{auc:.3f} |" for auc in (*aucs, fmean(aucs))))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
