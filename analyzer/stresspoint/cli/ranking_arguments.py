"""The flags that say how units are ranked."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.scan import Criteria
from stresspoint.cli.quantities import share


def add_scoring_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("scoring")
    group.add_argument("--by", metavar="KEY", help="risk (default), risk_per_line, dg, rho, posterior or any metric")
    group.add_argument("--no-history", action="store_true", help="judge the code alone, not its past in git")
    group.add_argument("--baseline", metavar="FILE", help="for rho (default: stresspoint-baseline.json, else fitted)")
    group.add_argument("--risk-model", metavar="FILE", help="default: stresspoint-risk.json, else the built-in one")
    group.add_argument("--model", metavar="FILE", help="the severity model (default: stresspoint-severity.json)")


def add_cutoff_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which units are stress points")
    size = group.add_mutually_exclusive_group()
    size.add_argument("--top", metavar="N|P%", help="this many (default: 12%%)")
    size.add_argument("--budget", metavar="N|P%", help="the best use of a review that reads this many lines")
    group.add_argument("--flagged", action="store_true", help="those that the severity filter flags")
    group.add_argument("--min-posterior", type=share, metavar="P", help="those whose posterior is above this")


def criteria(arguments: Namespace) -> Criteria:
    return Criteria(
        by=arguments.by,
        top=getattr(arguments, "top", None),
        budget=getattr(arguments, "budget", None),
        history=False if arguments.no_history else None,
        flagged=getattr(arguments, "flagged", False),
        min_posterior=getattr(arguments, "min_posterior", None),
        baseline=arguments.baseline,
        risk_model=arguments.risk_model,
        severity_model=arguments.model,
    )
