"""The flags that the severity commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from stresspoint.cli.arguments import add_source_arguments, positive_integer
from stresspoint.cli.quantities import inner_share, positive_number
from stresspoint.cli.scale_arguments import add_table_source, chosen_table
from stresspoint.cli.table_arguments import table_options
from stresspoint.prediction.severity.model import Policy

if TYPE_CHECKING:
    from stresspoint.api.severity import Training


def add_model_argument(parser: ArgumentParser, purpose: str = "the severity model") -> None:
    parser.add_argument("--model", metavar="FILE", help=f"{purpose} (default: stresspoint-severity.json)")


def add_policy_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("from posteriors to flags")
    group.add_argument(
        "--prior", type=inner_share, metavar="P", help="the share of severe units to assume (default: as in training)"
    )
    either = group.add_mutually_exclusive_group()
    either.add_argument("--threshold", type=inner_share, metavar="P", help="flag above this (default: the prior)")
    either.add_argument(
        "--cost-ratio", type=_ratio, metavar="R", help="how many needless reviews one missed severe unit is worth"
    )


def policy(arguments: Namespace) -> Policy:
    return Policy(prior=arguments.prior, threshold=arguments.threshold, cost_ratio=arguments.cost_ratio)


def add_training_arguments(parser: ArgumentParser) -> None:
    labels = parser.add_argument_group("which units are severe")
    labels.add_argument("--label", metavar="COLUMN", help="the table's column of yes/no, fault counts or severities")
    labels.add_argument("--from", "--faults", dest="faults", metavar="git|prologues|FILE", help="the source's faults")
    labels.add_argument("--since", metavar="REV|DATE", help="count only later fixes")
    labels.add_argument(
        "--severity", choices=("1", "2", "3", "any"), default="1", help="count faults this bad or worse (default: 1)"
    )
    labels.add_argument("--drop-lesser", action="store_true", help="leave out units that have only lesser faults")
    model = parser.add_argument_group("the discriminant")
    model.add_argument("--method", choices=("logistic", "pooled", "boolean"), help="default: logistic")
    model.add_argument(
        "--features", choices=("metrics", "domains"), help="default: metrics, or with --baseline domains"
    )
    model.add_argument("--baseline", metavar="FILE", help="whose domain scores to use")
    model.add_argument("--metrics", metavar="KEY,...", default="", help="use only these")
    model.add_argument("--stop", choices=("qir", "quality"), default="qir", help="the Boolean method's stopping rule")
    model.add_argument("--folds", type=_folds, default=10, metavar="N", help="of cross-validation (default: 10)")
    model.add_argument("--seed", type=_seed, default=0, metavar="N", help="for splitting into folds (default: 0)")
    add_policy_arguments(parser)
    add_table_source(parser)
    add_source_arguments(parser)


def training(arguments: Namespace) -> "Training":
    from stresspoint.api.severity import Training

    return Training(
        table=chosen_table(arguments),
        label=arguments.label,
        options=table_options(arguments),
        rev=arguments.rev,
        faults=arguments.faults,
        since=arguments.since,
        worst=None if arguments.severity == "any" else int(arguments.severity),
        drop_lesser=arguments.drop_lesser,
        method=arguments.method or "logistic",
        features=arguments.features,
        baseline=arguments.baseline,
        metrics=[key.strip() for key in arguments.metrics.split(",") if key.strip()],
        stop=arguments.stop,
        policy=policy(arguments),
        folds=arguments.folds,
        seed=arguments.seed,
    )


def _ratio(text: str) -> float:
    if not 1e-9 <= (value := positive_number(text)) <= 1e9:
        raise ArgumentTypeError(f"'{text}' is not from 1e-9 to 1e9")
    return value


def _folds(text: str) -> int:
    if positive_integer(text) < 2:
        raise ArgumentTypeError("cross-validation needs at least 2 folds")
    return int(text)


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**32:
        raise ArgumentTypeError(f"'{text}' is not a whole number from 0 to 4294967295")
    return int(text)
