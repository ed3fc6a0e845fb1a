"""The page in a real browser."""

import os
import shlex
import shutil

import pytest

from experiments.report import write_report
from experiments.store.storage import load_results

MARKUP = "</script><img src=x onerror=document.title='ran'>{{7*7}}.py:A&B"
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
        folder, planners=["naive", "replan", MARKUP], gait={"name": "<i>own", "clearance": 0.04}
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


def test_rates_stand_beside_the_papers(page, folder):
    runs = load_results(folder).runs.query("planner == 'naive'")
    cells = page.locator("#rates tbody tr").first.locator("td").all_inner_texts()
    assert cells[2].startswith(f"{(runs['outcome'] == 'fall').mean():.1%} (")
    assert cells[3] == "over 30%" and cells[-3:-1] == ["1.000", "0.900"]
    assert page.locator("#by-start").evaluate("image => image.naturalWidth") > 0
    assert "gains.dcm_feedback" in page.inner_text("#settings")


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


def test_there_are_four_rows_of_maps_with_impossible_cells_left_empty(page, folder):
    filled = load_results(folder).runs.groupby(["planner", "duration", "magnitude"]).ngroups
    for measure in "success", "safe", "compliance", "delivered":
        assert page.locator(f"section.{measure} button").count() == filled
        assert page.locator(f"section.{measure} .impossible").count() == 3 * 5 * 7 - filled


def test_users_names_stay_text(page):
    page.locator(".panel").nth(2).locator("button").first.click()
    assert page.inner_text("#runs h3").startswith(MARKUP)
    assert page.locator("#rates tbody th").last.inner_text() == MARKUP
    assert page.title() == "exowalk: it's $HOME <b>"
    assert page.locator("i, b, img[src=x]").count() == 0
