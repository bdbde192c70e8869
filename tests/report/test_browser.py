"""The pages in headless Chromium, opened as files."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.report.cases import INDUSTRIES
from tests.report.reading import numbers

A4_TEXT_WIDTH = 688
"""In CSS pixels, between the margins."""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("FACTORDEMAND_REQUIRE_BROWSER") else pytest.skip
        stop("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )
        yield launched
        launched.close()


@pytest.fixture
def tab(browser):
    """Fails the test if anything is logged, thrown or shown, or if more than a page's file is asked for."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 800})
    context.set_default_timeout(120_000)
    page, trouble = context.new_page(), []

    def check(request):
        if not (request.is_navigation_request() and request.url.startswith("file:")):
            trouble.append(request.url)

    page.on("request", check)
    page.on("requestfailed", lambda request: trouble.append(request.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    yield page
    context.close()
    assert trouble == []


@pytest.mark.parametrize("case", ["full", "hostile", "rebased", "hostile_comparison"])
def test_no_console_errors_no_dead_links_and_no_requests(tab, request, case):
    folder = request.getfixturevalue(case).index.parent
    targets, links = {path.as_uri() for path in folder.iterdir()}, set()
    for path in folder.glob("*.html"):
        tab.goto(path.as_uri())
        found = tab.evaluate(
            """() => ({
                ids: [...document.querySelectorAll("[id]")].map((element) => element.id),
                links: [...document.links].map((link) => link.href),
                spills: document.documentElement.scrollWidth > innerWidth,
            })"""
        )
        targets |= {f"{path.as_uri()}#{name}" for name in found["ids"]}
        links |= set(found["links"])
        assert not found["spills"], path.name
    assert links and links <= targets


def test_from_the_start_page_to_an_equation_and_on(tab, hostile):
    tab.goto(hostile.index.as_uri())
    tab.get_by_text("Go to industry").click()
    tab.locator(".chooser").get_by_text(INDUSTRIES["farms"], exact=True).click()
    assert tab.locator("h1").inner_text() == f"Industry {INDUSTRIES['farms']}: Cobb-Douglas"
    tab.locator(".tabs").get_by_text("Nested CES").click()
    tab.locator("#summary").get_by_role("link", name="buildings").click()
    assert tab.locator(":target h2").inner_text() == f"Industry {INDUSTRIES['farms']}: buildings"


def test_a_long_table_unfolds_and_sorts_as_numbers(tab, hostile_comparison):
    tab.goto(hostile_comparison.index.as_uri())
    table = tab.locator("#table-slopes")
    rows = table.locator("tbody tr")
    assert table.locator("tbody tr:visible").count() == 25 < rows.count()
    table.get_by_role("button").click()
    assert table.locator("tbody tr:visible").count() == rows.count()
    place = table.locator("thead tr:last-child th").all_inner_texts().index("After") + 1
    for descending in (True, False):
        table.get_by_text("After", exact=True).click()
        shown = numbers(table.locator(f"tbody td:nth-child({place})").all_inner_texts())
        assert shown == sorted(shown, reverse=descending)
        assert min(shown) < 0 < max(shown)


def test_nothing_is_cut_off_in_print(tab, full, hostile_comparison):
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    for path in (full.index, *full.index.parent.glob("*-1.html"), hostile_comparison.index):
        tab.goto(path.as_uri())
        assert not tab.locator("nav").is_visible()
        assert tab.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH, path.name
    assert tab.pdf(prefer_css_page_size=True).startswith(b"%PDF")
