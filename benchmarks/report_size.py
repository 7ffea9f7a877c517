"""The size of the HTML report, how soon it is usable in Chromium, and how quickly its table answers.

python -m benchmarks.report_size FOLDER...
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

from benchmarks.scan_speed import installed

_FLAGS = ("--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update")
# Each action is timed until the browser has drawn its result.
_TIMED = """
const start = performance.now();
{action}
requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now() - start)));
"""
_ACTIONS = {
    "sort by name": "document.querySelectorAll('#table th button')[1].click();",
    "scroll to the middle": "scroller.scrollTop = scroller.scrollHeight / 2;",
    "search": "search.value = 'e'; search.dispatchEvent(new Event('input'));",
    "zoom the map": "document.querySelector('#treemap button').click();",
}


def browser() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, "--window-size=1366,900", *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def measure(folder: str, page: Path) -> None:
    start = time.perf_counter()
    subprocess.run([installed("stresspoint"), "report", folder, "-o", page], check=True, stderr=subprocess.DEVNULL)
    print(f"{folder}: {page.stat().st_size / 1e6:.2f} MB, made in {time.perf_counter() - start:.1f} s")
    with browser() as driver:
        driver.get(page.as_uri())
        ready = WebDriverWait(driver, 60, 0.05).until(
            lambda _: driver.execute_script("return document.documentElement.dataset.ready")
        )
        print(f"  {driver.find_element('id', 'matches').text.split()[-1]} units, usable after {ready} ms")
        for name, action in _ACTIONS.items():
            print(f"  {name}: {driver.execute_async_script(_TIMED.format(action=action)):.0f} ms")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for given in sys.argv[1:]:
            measure(given, Path(scratch, "report.html"))
