"""A fault-seeding estimate in words, as JSON and as a chart."""

from collections.abc import Iterator
from math import isinf
from typing import TYPE_CHECKING

from stresspoint.output.documents import json_document
from stresspoint.output.estimates import chance, estimate_fields, interval_name, span
from stresspoint.output.plot import Axis, Band, Chart, Line, Rule
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number

if TYPE_CHECKING:
    from stresspoint.reliability.seeding import Seeding


def _answer(result: "Seeding") -> Iterator[str]:
    hits, marked, found = number(result.marked_found), number(result.marked), counted(result.found, "real fault")
    if result.model == "basin":
        yield f"The second tester found {hits} of the first one's {marked}; together they found {found}."
    else:
        yield f"Testing found {hits} of {counted(result.marked, 'seeded fault')}, and {found}."
    yield _estimate(result)
    if odds := result.find_chance:
        yield f"One test finds a fault with a chance of {chance(odds.value)} ({span(odds, chance)})."
    if result.claim is not None:
        claim = f"that there were at most {counted(result.claim, 'real fault')}"
        if result.claim_confidence is None:
            yield f"Mills' confidence {claim} is defined only once every seeded fault is found."
        else:
            yield f"Mills' confidence {claim} is {chance(result.claim_confidence)}."
    if result.model == "basin":
        yield "If both testers tend to find the same easy faults, this is too low."
    else:
        yield "If seeded faults are easier to find than real ones, this is too low."


def _estimate(result: "Seeding") -> str:
    interval = interval_name(result.confidence)
    if isinf(result.total.value):
        return f"So there is no finite estimate: the {interval} is {span(result.total)} real faults in all."
    return (
        f"By {result.model.title()}, there were about {number(result.total.value)} in all ({interval} "
        f"{span(result.total)}), which leaves {number(result.remaining.value)} ({span(result.remaining)})."
    )


def seeding_text(result: "Seeding", screen: Screen) -> str:
    return joined(screen.paragraph(" ".join(_answer(result))))


def seeding_json(result: "Seeding") -> str:
    return json_document(
        {
            "answer": " ".join(_answer(result)),
            "model": result.model,
            "confidence": result.confidence,
            "found": result.found,
            **estimate_fields("total", result.total),
            **estimate_fields("remaining", result.remaining),
            **estimate_fields("find_chance", result.find_chance),
            "claim": result.claim,
            "claim_confidence": result.claim_confidence,
        }
    )


def seeding_chart(result: "Seeding") -> Chart:
    marks: list[Line | Band | Rule] = [Rule("found", x=result.found)]
    if result.likelihood:
        inside = [row for row in result.likelihood if result.total.low <= row[0] <= result.total.high]
        totals, heights = zip(*inside, strict=True)
        marks.append(Line("", [total for total, _ in result.likelihood], [height for _, height in result.likelihood]))
        marks.append(Band(interval_name(result.confidence), totals, [0] * len(totals), heights))
    across, up = Axis("real faults in all", low=0, whole=True), Axis("relative likelihood", low=0, high=1)
    return Chart("How many real faults there were", across, up, marks, _estimate(result))
