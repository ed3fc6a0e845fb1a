"""The page in a real browser."""

import os
import shlex
import shutil

import pytest

from experiments.report import write_report
from experiments.store.storage import load_results

MARKUP = "</script><img src=x onerror=document.title='ran'>{{7*7}}.py:A&B" + "long" * 30
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def folder(made_up_sweep, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "it's $HOME <b>"
    made_up_sweep(
        folder,
        planners=["naive", "replan", MARKUP],
        machine="faithful",
        gait={"name": "<i>own", "clearance": 0.04},
    )
    write_report(folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def page(browser, folder):
    """Any script error, blocked resource or request for another file fails the test."""
    page = browser.new_page(offline=True)
    address = (folder / "report.html").as_uri()
    trouble, requests = [], []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert not trouble and len([url for url in requests if not url.startswith("data:")]) == 1


def test_it_says_what_ran_and_gives_the_rates_beside_the_papers(page, folder):
    runs = load_results(folder).runs.query("planner == 'naive'")
    cells = page.locator("#rates tbody tr").first.locator("td").all_inner_texts()
    assert cells[2].startswith(f"{(runs['outcome'] == 'fall').mean():.1%} (")
    assert cells[3] == "over 30%" and cells[-3:-1] == ["1.000", "0.900"]
    assert page.locator("#by-start").evaluate("image => image.naturalWidth") > 0
    assert "gains.dcm_feedback" in page.inner_text("#settings")
    assert "faithful machine, on the gait <i>own: square-wave requests." in page.inner_text("#what")
    upright = load_results(folder).runs.query("planner == 'naive' and outcome == 'success'")
    shown = page.locator("#balance tbody tr").first.locator("td").all_inner_texts()
    assert shown == [f"{1000 * upright['peak_dcm_error'].mean():.1f}", "-"]


def test_a_cell_lists_its_runs_with_their_replay_commands(page, folder):
    runs = load_results(folder).runs
    cell = runs.query("planner == 'replan' and duration == 0.6 and magnitude == 0.2")
    button = page.locator(".success").get_by_title(
        "replan, Duration (s) 0.6, Magnitude (1 is nominal) 0.2:"
    )
    assert button.inner_text() == f"{(cell['outcome'] == 'success').mean():.0%}" == "50%"
    button.click()
    listed = {}
    for row in page.locator("#runs tbody tr").all():
        state, command = row.locator("td").all_inner_texts()[:2]
        *words, number = shlex.split(command)
        assert words == ["exowalk", "replay", str(folder), "--row"]
        listed[int(number)] = state
    assert listed == cell["outcome"].mask(cell["stumble"] == 1, "stumble").to_dict()
    assert next(iter(listed.values())) == "fall"
    page.keyboard.press("Escape")
    assert page.locator("#runs").is_hidden()


def test_four_rows_of_maps_leave_impossible_cells_empty_and_keep_yellow_for_100_percent(
    page, folder
):
    filled = load_results(folder).runs.groupby(["planner", "duration", "magnitude"]).ngroups
    for measure in "success", "safe", "compliance", "delivered":
        assert page.locator(f"section.{measure} button").count() == filled
        assert page.locator(f"section.{measure} .impossible").count() == 3 * 5 * 7 - filled
    looks = "cells => cells.map(cell => [cell.innerText, cell.style.background])"
    cells = page.locator(".success button").evaluate_all(looks)
    assert {text for text, colour in cells if colour == "rgb(253, 231, 37)"} == {"100%"}
    assert page.evaluate("[percent(38 / 39), percent(0.9999)]") == [97, 99]
    assert int(page.evaluate("data.scale[99]")[1:3], 16) < 120  # of red, where 100% has 253


def test_every_fall_is_listed_and_a_heading_sorts_them_all(page, folder):
    falls = load_results(folder).runs.query("outcome == 'fall'")

    def listed():
        return [int(text.split()[-1]) for text in page.locator("#falls code").all_inner_texts()]

    heading = page.locator("#falls").get_by_role("button", name="Fell at")
    for first in min, max:
        heading.click()
        assert falls["fall_time"][listed()[0]] == pytest.approx(first(falls["fall_time"]))
    while page.locator("#falls .more").is_visible():
        page.click("#falls .more")
    assert sorted(listed()) == list(falls.index)
    assert falls["fall_time"][listed()].round(3).is_monotonic_decreasing


def test_users_names_stay_text_and_wrap(page):
    page.locator(".panel").nth(2).locator("button").first.click()
    assert page.inner_text("#runs h3").startswith(MARKUP)
    assert page.locator("#rates tbody th").last.inner_text() == MARKUP
    assert page.title() == "exowalk: it's $HOME <b>"
    assert page.locator("i, b, img[src=x]").count() == 0
    for width in 360, 1400:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#rates tbody th").last.bounding_box()["width"] < min(width / 2, 320)
