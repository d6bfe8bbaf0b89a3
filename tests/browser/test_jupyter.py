"""The explorer in JupyterLab and Notebook 7, and the dashboard as Binder serves it."""

import os
import shutil
import sys
from pathlib import Path

import driver
import nbformat
import pytest
from driver import CANVAS, App, difference, until

import ridge_explorer as rx

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """A server that is started through Binder's own scripts, on a copy of the repository."""
    home = tmp_path_factory.mktemp("home")
    for folder in ("binder", "notebooks", "ridge_explorer"):
        shutil.copytree(ROOT / folder, home / folder)
    cells = ["import ridge_explorer as rx\nrx.explore(mu=1.1)", "rx.explore(mu=1.5)"]
    count = (
        "from ridge_explorer.app.explorer import Explorer\nprint('open:', len(Explorer._of_cell))"
    )
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, [*cells, count])])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, home / "two.ipynb")
    cache = {"XDG_CACHE_HOME": str(home), "HOME": str(home)}
    cache["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    flags = ["--allow-root", "--no-browser", "--ip=127.0.0.1", "--port=8920"]
    flags += ["--ServerApp.base_url=/binder/", "--LabApp.news_url=None"]
    flags += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    flags += ["--LabApp.extension_manager=readonly", "--IdentityProvider.token=test"]
    start = ["sh", "-c", 'binder/postBuild && exec binder/start "$@"', "sh"]
    with driver.Server(
        *start, sys.executable, "-m", "jupyterlab", *flags, cwd=home, **cache
    ) as server:
        server.url = server.url.split("lab")[0]
        yield server


def open_notebook(browser, url):
    page = driver.new_page(browser, height=1000)
    page.goto(url)
    page.wait_for_selector('.jp-Notebook-ExecutionIndicator[data-status="idle"]', state="attached")
    until(lambda: "kernel_info_reply" in [kind for _, kind in page.messages], page)
    return page


def run_cell(page, index):
    """JupyterLab drops a key that comes while it is still starting, so see that the cell ran."""
    prompt = page.locator(".jp-CodeCell .jp-InputPrompt").nth(index)
    before = prompt.inner_text()

    def started():
        prompt.click()
        page.keyboard.press("Control+Enter")
        for _ in range(50):
            if prompt.inner_text() != before:
                return True
            page.wait_for_timeout(100)

    until(started, page)


@pytest.mark.slow
@pytest.mark.parametrize("front_end", ["lab/tree", "notebooks"])
def test_the_notebook_is_live(browser, jupyter, front_end):
    page = open_notebook(browser, f"{jupyter.url}{front_end}/notebooks/explorer.ipynb?token=test")
    run_cell(page, 0)
    page.wait_for_selector(CANVAS)
    app = App(page).settle()
    before = app.pixels()
    page.evaluate("pictures.length = 0")
    app.drag("μ", 0.3).type("μ", 1.1).settle()
    assert page.evaluate("pictures.length") >= 5
    assert app.energy() == pytest.approx(0.60273115, abs=1e-8)
    assert app.drawn(rx.solve(1.1))
    assert difference(before, app.pixels()) > 0.1
    run_cell(page, 1)
    until(lambda: page.get_by_role("cell", name="2.348155326").count(), page)
    assert [error for error in page.errors if "Traceback" in error or "WebGL" in error] == []
    page.close()


@pytest.mark.slow
def test_two_explorers_are_independent_and_a_rerun_closes_the_old_one(browser, jupyter):
    page = open_notebook(browser, f"{jupyter.url}lab/workspaces/two/tree/two.ipynb?token=test")
    page.set_viewport_size({"width": 1366, "height": 1900})
    run_cell(page, 0)
    run_cell(page, 1)
    until(lambda: page.locator(CANVAS).count() == 2, page)
    first, second = App(page, 0).settle(), App(page, 1).settle()
    assert first.type("μ", 1.2).settle().energy() == pytest.approx(1.11246389, abs=1e-8)
    assert second.energy() == pytest.approx(2.34815533, abs=1e-8)

    first.press("Play μ")
    run_cell(page, 0)
    until(lambda: page.locator(CANVAS).count() == 2 and first.at_rest(), page)
    run_cell(page, 2)
    page.get_by_text("open: 2").wait_for()
    first.settle()
    page.messages.clear()
    for _ in range(3):  # an explorer that still played would send many pictures meanwhile
        run_cell(page, 2)
    until(lambda: [kind for _, kind in page.messages].count("execute_reply") >= 3, page)
    assert "comm_msg" not in [kind for _, kind in page.messages]
    page.close()


@pytest.mark.slow
def test_binders_link_opens_the_dashboard(browser, jupyter):
    url = f"{jupyter.url}voila/render/binder/dashboard.ipynb?token=test&mu=1.5"
    app = App.open(browser, url).settle()
    assert app.energy() == pytest.approx(2.34815533, abs=1e-8)
    assert app.text("notice") == ""
    sizes = "performance.getEntries().map((x) => [x.encodedBodySize, x.decodedBodySize])"
    sent, whole = map(sum, zip(*filter(all, app.page.evaluate(sizes)), strict=True))
    assert sent < whole / 3
    assert app.press("Save").download("Download")[0] == "shape.stl"
    assert "token" not in app.press("Copy a link").settle().text("code")
    app.page.close()
