import csv
import json
import shutil
import sys

import pytest

from tests.output.report.projects import HOSTILE_LINE, HOSTILE_PATH, hostile, two_builds
from tests.workspace import FIXTURES

keys = pytest.importorskip("selenium.webdriver.common.keys").Keys
ui = pytest.importorskip("selenium.webdriver.support.ui")
# One browser serves them all.
pytestmark = pytest.mark.xdist_group("browser")


class Page:
    def __init__(self, driver, workspace):
        self.driver = driver
        self.workspace = workspace

    def open(self, *words, fragment="", code=0):
        outcome = self.workspace.run("report", "-o", "report.html", *words)
        assert outcome.code == code, outcome.err
        self.driver.get("about:blank")
        self.driver.get_log("performance")
        self.driver.get((self.workspace.root / "report.html").as_uri() + fragment)
        self.wait(lambda: self.run("return document.documentElement.dataset.ready"))

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def wait(self, condition):
        ui.WebDriverWait(self.driver, 60, 0.05).until(lambda _: condition())

    def one(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)", selector)

    def press(self, key):
        self.driver.switch_to.active_element.send_keys(key)

    def shows_unit(self, name):
        self.wait(lambda: self.texts("#unit h1") == [name])

    def names_in_table(self):
        return self.texts("#table tbody a")


@pytest.fixture
def page(chromium, workspace):
    """Whatever a test does, the page must log no error and ask the network for nothing."""
    yield Page(chromium, workspace)
    chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", {})
    chromium.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert chromium.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    asked = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url.partition("#")[0] for url in asked if not url.startswith(("data:", "blob:"))} == {
        (workspace.root / "report.html").as_uri()
    }


@pytest.fixture
def nightly(page):
    two_builds(page.workspace)
    page.open("--by", "cyclomatic", "--top", "3")
    return page


def test_the_first_screen_says_what_moved(nightly):
    moved = {kind: nightly.texts(f"#{kind} .name") for kind in ("new", "worse", "better", "gone")}
    assert moved == {"new": ["fresh", "eased"], "worse": ["steady"], "better": [], "gone": ["deleted", "mended"]}
    assert nightly.run(
        "return document.querySelector('#gone li:last-child').getBoundingClientRect().bottom < innerHeight"
    )
    assert nightly.texts("#review .name") == ["fresh", "steady", "eased"]


def test_the_table_sorts_searches_and_scrolls(nightly):
    nightly.driver.find_element("xpath", "//th/button[.='fan_in']").click()
    assert nightly.names_in_table()[0] == "eased"
    by_name = nightly.driver.find_element("xpath", "//th/button[.='name']")
    by_name.click()
    by_name.click()
    assert nightly.names_in_table()[:2] == ["steady", "small3_9"]
    assert len(nightly.names_in_table()) < 100
    nightly.run("document.getElementById('scroller').scrollTop = 1e6")
    nightly.wait(lambda: nightly.names_in_table()[-1] == "<module>")
    nightly.press("/")
    nightly.press("PART2 _17")
    assert nightly.names_in_table() == ["small2_17"]
    nightly.one("#only-stress").click()
    assert nightly.names_in_table() == [] and nightly.one("#matches").text.startswith("0 of")


def test_the_treemap_is_sized_by_lines_zooms_and_opens_a_unit(nightly):
    nightly.one("#treemap button[title^='core.py']").click()
    assert nightly.texts("#trail button") == ["pkg", "core.py"]
    fresh, eased = (nightly.one(f"#treemap a[href$='::{name}']") for name in ("fresh", "eased"))
    areas = [tile.rect["width"] * tile.rect["height"] for tile in (fresh, eased)]
    assert areas[0] / areas[1] == pytest.approx(42 / 17, rel=0.03)
    assert "tier0" in fresh.get_attribute("class")
    nightly.press(keys.ENTER)
    nightly.shows_unit("fresh")


def test_a_stress_points_page_and_its_links(nightly):
    nightly.driver.find_element("link text", "steady").click()
    nightly.shows_unit("steady")
    assert nightly.texts(".source tbody .code")[1] == "    if a == 0: a += len('steady')"
    assert nightly.texts(".source tbody tr:nth-child(2) .k") == ["if"]
    assert sum(int(text or 0) for text in nightly.texts(".source tbody td:first-child")) == 34
    assert len(nightly.texts(".flow .decides")) == 33
    assert "Fix a crash in steady" not in nightly.one("#unit").text
    head = nightly.workspace.git("rev-parse", "HEAD")
    assert (
        nightly.one("#unit a[rel]").get_attribute("href") == f"https://github.com/acme/pump/blob/{head}/pkg/core.py#L1"
    )
    nightly.one(".flow .decides").click()
    assert nightly.texts(".source .chosen .line") == ["1", "2"]
    nightly.one(".neighbours a").click()
    nightly.shows_unit("eased")
    nightly.press("k")
    nightly.shows_unit("steady")
    nightly.press(keys.ESCAPE)
    nightly.wait(nightly.one("#summary").is_displayed)


def test_a_link_opens_its_unit_directly_with_its_history(page):
    two_builds(page.workspace)
    page.open(fragment="#unit=pkg/core.py::steady")
    assert "fix Fix a crash in steady" in page.one("#unit").text
    page.run("location.hash = 'unit=no%ZZ'")
    page.shows_unit("No such unit in this build")


def test_dark_print_and_phone(nightly):
    def ground():
        return nightly.run("return getComputedStyle(document.body).backgroundColor")

    light = ground()
    nightly.one("#theme").click()
    assert ground() != light
    nightly.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert ground() == light and nightly.one(".decision").is_displayed() and not nightly.one("#map").is_displayed()
    nightly.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {})
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    nightly.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    nightly.wait(lambda: nightly.run("return document.documentElement.scrollWidth") <= 375)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such file name")
def test_hostile_text_stays_text(page, tmp_path):
    hostile(page.workspace)
    page.open("--top", "100%", "--title", HOSTILE_LINE)
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.one("#save").click()
    page.wait((tmp_path / "stresspoint-units.csv").exists)
    rows = list(csv.DictReader((tmp_path / "stresspoint-units.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["place"] == "'" + HOSTILE_PATH.replace("\x1b", "\\x1b") + ":1"
    page.driver.find_element("link text", "f").click()
    page.shows_unit("f")
    assert page.one("#unit").text.count(HOSTILE_LINE.replace("\x1b", "\\x1b")) == 2
    assert page.texts("img") == [] and page.driver.title != "owned"


def test_without_source_the_page_keeps_the_lines_scores(page):
    two_builds(page.workspace)
    page.open("--no-source", fragment="#unit=pkg/core.py::steady")
    assert set(page.texts(".source tbody .code")) == {""} and "+1" in page.texts(".source td")
    pages = page.driver.execute_async_script("unpack('pages-0').then((pages) => arguments[0](JSON.stringify(pages)))")
    assert "remedies" in pages and "a += len" not in pages


@pytest.mark.parametrize(
    ("files", "code", "words"),
    [
        ({}, 2, "Nothing to report"),
        ({"a.h": "int x;\n"}, 0, "Nothing to report"),
        ({"a.c": "int f(void) { return 0; }\n"}, 0, "No earlier build"),
    ],
)
def test_an_empty_project_or_one_unit_without_git_gives_a_sensible_page(page, files, code, words):
    page.workspace.write(files)
    page.open(code=code)
    assert words in page.one("body").text


def test_hals_at_both_levels(page):
    shutil.copytree(FIXTURES / "hals/flight/build2", page.workspace.root, dirs_exist_ok=True)
    for level in ("unit", "file"):
        page.open("--level", level, "--against", FIXTURES / "hals/flight/build1")
        page.one("#review .name").click()
        page.wait(lambda: "DECLARE" in page.texts(".source .k"))
