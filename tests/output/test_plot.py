from datetime import datetime
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stresspoint.output.estimates import chance, figure
from stresspoint.output.plot import Axis, Band, Bar, BarChart, Chart, Line, Points, Rule, svg
from stresspoint.output.plot_scales import fit_scale

HOSTILE = '</text><script>"&\x00\uffff'
VALUES = st.lists(st.none() | st.floats(-1e15, 1e15) | st.just(float("inf")) | st.just(float("nan")), max_size=6)


@pytest.mark.parametrize(
    ("axis", "values", "texts"),
    [
        (Axis(low=0), [3, 97], ["0", "20", "40", "60", "80", "100"]),
        (Axis(percent=True, high=1), [0.9971], ["99.7%", "99.8%", "99.9%", "100.0%"]),
        (Axis(whole=True), [0, 2], ["0", "1", "2"]),
        (Axis(log=True), [3, 8000], ["1", "10", "100", "1,000", "10,000"]),
        (Axis(), [0, 2e7], ["0", "5M", "10M", "15M", "20M"]),
        (Axis(epoch=datetime(2024, 1, 20)), [0, 100], ["2024-02", "2024-03", "2024-04"]),
        (Axis(names=("v1", "v2")), [0, 1], ["v1", "v2"]),
    ],
)
def test_ticks(axis, values, texts):
    assert [text for _, text in fit_scale(axis, values, 5).ticks] == texts


def test_text_stays_text():
    charts = [
        Chart(HOSTILE, Axis(HOSTILE), Axis(HOSTILE), [Points(HOSTILE, [1], [1], names=[HOSTILE]), Rule(HOSTILE, x=1)]),
        BarChart(HOSTILE, Axis(HOSTILE), [Bar(HOSTILE, 1, text=HOSTILE)], HOSTILE),
    ]
    for chart in charts:
        root = ElementTree.fromstring(svg(chart))
        assert not [element for element in root.iter() if element.tag.endswith("script")]
        assert "<script>" in "".join(root.itertext())


def test_points_land_on_their_values():
    root = ElementTree.fromstring(svg(Chart("t", Axis(), Axis(), [Points("", [0, 1, 4], [0, 30, 40])]), inline=True))
    (x0, y0), (x1, y1), (x2, y2) = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in root.iter("circle")]
    assert ((x1 - x0) / (x2 - x0), (y1 - y0) / (y2 - y0)) == pytest.approx((0.25, 0.75), abs=0.001)
    assert y2 < y0


@given(VALUES, st.booleans())
def test_any_values_draw(values, log):
    marks = [Line("a", values, values[::-1]), Band("b", values, values, values[::-1])]
    bars = [Bar("bar", value, values[0], values[-1]) for value in values]
    for chart in (Chart("t", Axis(), Axis(log=log), marks), BarChart("t", Axis(log=log), bars)):
        drawing = svg(chart)
        ElementTree.fromstring(drawing)
        assert "nan" not in drawing
        assert "inf" not in drawing


def test_numbers_for_people():
    assert [figure(value) for value in (1773.2, 5.9331, 100.0, 3.48e-5)] == ["1,773", "5.93", "100", "3.48e-5"]
    assert [chance(value) for value in (0.4772, 0.99982, 1.0)] == ["47.7%", "99.982%", "100%"]
