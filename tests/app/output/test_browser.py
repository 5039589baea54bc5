"""The pages in a real browser."""

import base64
import os
import re

import pytest

from tests.app.browser import CHROMIUM, Browser

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not CHROMIUM or os.name != "posix",
        reason="needs chromium on the PATH, and a shell",
    ),
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


def test_a_request_would_be_seen(browser, tmp_path):
    (page := tmp_path / "page.html").write_text('<img src="other.png">')
    assert (tmp_path / "other.png").as_uri() in browser.open(page, 400)


def check(browser, page, n_pictures):
    for width in (360, 1280):
        requests = [x for x in browser.open(page, width) if not x.startswith("data:")]
        assert requests == [page.as_uri()]
        assert browser.evaluate("document.documentElement.scrollWidth") <= width
        drawn = browser.evaluate("[...document.images].map(x => x.naturalWidth > 0)")
        assert drawn == [True] * n_pictures


def test_a_pairs_page_asks_for_nothing_and_fits_a_phone(
    browser, command, file, tmp_path
):
    assert command(file, "--out", tmp_path)[0] == 0
    check(browser, tmp_path / "report.html", 9)


def test_so_does_a_portfolios(browser, portfolio_report):
    page = portfolio_report[2] / "report.html"
    check(browser, page, 5)
    widths = "[...document.images].map(x => x.width / x.closest('.book').clientWidth)"
    sources = "[...document.images].map(x => x.currentSrc === x.src)"
    for width in (360, 1280):
        browser.open(page, width)
        assert browser.evaluate(widths) == pytest.approx([1] * 5, abs=0.01)
        # A phone has pictures of its own, whose labels are large enough.
        assert browser.evaluate(sources) == [width > 360] * 5
    headline = "document.querySelector('.tiles').getBoundingClientRect().bottom"
    assert browser.evaluate(headline) < 400
    printed = base64.b64decode(browser.call("Page.printToPDF")["data"])
    assert 2 <= len(re.findall(rb"/Type /Page\b", printed)) <= 5
