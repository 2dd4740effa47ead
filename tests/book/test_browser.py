"""The built book, from file://, in a browser that has no network."""

import os
import shutil

import pytest

from lib.support import files

HTML = files.ROOT / "_build" / "html" / "chapters"
CHAPTERS = sorted(path.stem for path in (files.ROOT / "chapters").glob("[0-9]*.ipynb"))


@pytest.fixture(scope="module")
def browser():
    missing = pytest.fail if os.environ.get("CI") else pytest.skip
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        missing("there is no Chromium on PATH")
    if not HTML.is_dir():
        missing("the book is not built: run `make book` first")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.mark.parametrize("name", CHAPTERS)
def test_formulas_figures_and_sliders_work_offline(browser, name):
    page = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
    trouble = []
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
    page.on("requestfailed", lambda request: trouble.append(request.url))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.goto((HTML / f"{name}.html").as_uri())
    page.evaluate("MathJax.startup.promise")

    assert page.locator(".math").count() == page.locator(".math:has(svg)").count() > 0
    assert page.locator("[data-mjx-error]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    figures = page.locator("figure:has(input[type=range])").all()
    assert figures
    for figure in figures:
        seen = set()
        for key in ("Home", "End"):
            figure.locator("input").press(key)
            seen.add(figure.locator("img:visible").get_attribute("src"))
        assert len(seen) == 2
    assert trouble == []
    page.close()
