"""Every command and its line in `--help`. A command's module is imported only when it is called."""

COMMANDS = {
    "scan": "rank the stress points, each with its reasons",
    "metrics": "print every metric of every unit",
    "explain": "trace one unit's scores to its lines, and name the remedies",
    "graph": "draw a flow graph, the call graph or the include graph",
    "baseline": "fit and freeze the scale of relative complexity",
    "rho": "print relative complexity on the baseline's scale",
    "snapshot": "save one build's measurements",
    "delta": "show what changed between two builds",
    "check": "fail on what this change makes worse",
    "trend": "follow complexity over builds",
    "faults": "count the faults of each unit",
    "severity": "train, apply or evaluate the filter for severe faults",
    "backtest": "score each ranking on the fixes that came later",
    "report": "write the nightly report or the review list",
    "review": "record a design review's decision on a stress point",
    "profile": "record or import execution profiles",
    "tests": "judge and choose tests from their execution profiles",
    "reliability": "fit reliability models, and say when testing can stop",
    "join": "join HALMet's metrics with relative complexity, profiles and faults",
    "conformance": "check a front end against the plug-in contract",
}
