"""The dashboard against a bare Voilà page: first picture, latency, frame rate and memory."""

import argparse
import asyncio
import collections
import contextlib
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import jax
import nbformat
import numpy as np
from timing import report

import ridge_explorer as rx
from ridge_explorer.app.state import gallery

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import driver

BARE = "bare page"
PAGES = {
    BARE: "",
    "app": "",
    "plots open": "",
    "blueprint": "?blueprint=1",
    "ball": "?body=ball",
    "self-contact": "?body=none&table=0&mu=2.5",
}
CANVAS_SIZE = (679, 538)  # the app's, in a window of 1366 × 768
PRESSES = 12

# The pointer goes to and fro over ±0.15 in μ, whether or not the page keeps up.
DRAG = """async (handle) => {
  const { x, y } = handle.getBoundingClientRect();
  const reach = 0.04 * handle.closest(".noUi-base").clientWidth;
  const send = (target, type, dx) => target.dispatchEvent(new MouseEvent(type,
    { bubbles: true, clientX: x + dx, clientY: y, buttons: +(type != "mouseup") }));
  const start = performance.now();
  send(handle, "mousedown", 0);
  for (let t = 0; t < 3000; t = performance.now() - start) {
    const zigzag = 2 / Math.PI * Math.asin(Math.sin(t * Math.PI / 300));
    send(document.documentElement, "mousemove", reach * zigzag);
    await new Promise((resume) => setTimeout(resume, 8));
  }
  send(document.documentElement, "mouseup", 0);
  return pictures.filter((t) => t > start).length / (performance.now() - start) * 1000;
}"""


@contextlib.contextmanager
def bare_server() -> Iterator[driver.Server]:
    """Plain Voilà on the bare page."""
    source = f"import bare_page\nbare_page.page{CANVAS_SIZE}"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python"}
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(notebook, path := Path(folder, "bare.ipynb"))
        flags = ["--no-browser", "--Voila.ip=127.0.0.1", "--port=8901"]
        command = [sys.executable, "-m", "voila", str(path), *flags]
        with driver.Server(*command, PYTHONPATH=str(Path(__file__).parent)) as server:
            yield server


def delay(page: Any) -> float:
    """From the last key to the end of the first picture after it, in ms."""
    page.wait_for_function("pictures.at(-1) > presses.at(-1)")
    return float(page.evaluate("pictures.find((t) => t > presses.at(-1)) - presses.at(-1)"))


def latency(page: Any, handle: Any, rest: Callable[[], object], presses: int = PRESSES) -> float:
    """The median `delay` of keys on a slider's handle. The first two may compile."""
    delays = []
    for press in range(presses + 2):
        handle.press("ArrowLeft" if press % 2 else "ArrowRight")
        delays.append(delay(page))
        rest()
    return statistics.median(delays[2:])


def visit(browser: Any, url: str, name: str) -> dict[str, float]:
    """One visit's figures."""
    page = driver.new_page(browser)
    page.route("https://**", lambda route: route.abort())  # Voilà's own template asks for a font
    page.goto(url + PAGES[name], wait_until="commit")
    page.wait_for_function("window.pictures?.length")
    first, app = page.evaluate("pictures[0]"), driver.App(page)

    def rest() -> None:
        page.wait_for_timeout(300) if name == BARE else app.settle()

    rest()
    if name == "plots open":
        app.press("Watch").settle()
    handle = (page if name == BARE else app.row("μ")).locator(".noUi-handle")
    wait, rate = latency(page, handle, rest), handle.evaluate(DRAG)
    page.close()
    return {"first picture, ms": first, "latency, ms": wait, "frames a second": rate}


def compare(names: list[str], rounds: int) -> None:
    """Visit the pages in turn, and print medians with their ratios to the bare page's."""
    figures: dict[str, dict[str, list[float]]] = {x: collections.defaultdict(list) for x in names}
    with driver.chromium() as browser:
        for name in names * rounds:
            with bare_server() if name == BARE else driver.dashboard() as server:
                found = visit(browser, server.url, name)
            print(name, {figure: round(x) for figure, x in found.items()}, file=sys.stderr)
            for figure, value in found.items():
                figures[name][figure].append(value)
    for name in names:
        cells = []
        for figure, values in figures[name].items():
            value, yardstick = map(statistics.median, (values, figures[BARE][figure]))
            cells.append(f"{figure} {value:.0f} ({value / yardstick:.2f}×)")
        print(f"{name:13}", " | ".join(cells))


def bench() -> None:
    """From a key on the large slider to the first new picture, for each film of the gallery."""
    with driver.chromium() as browser, driver.dashboard() as server:
        app = driver.App.open(browser, server.url).settle()
        cone = latency(app.page, app.row("μ").locator(".noUi-handle"), app.settle)
        app.press("Real film").press("Gallery").settle()
        for name in gallery.FILMS:
            app.root.get_by_role("button", name=name, exact=True).press("Enter")
            opening = delay(app.page)
            handle = app.settle().row("(Stretch|Temperature)").locator(".noUi-handle")
            film = latency(app.page, handle, app.settle, presses=4)
            figures = f"{film:.0f} ms, the cone {cone:.0f} ms; it opens in {opening:.0f} ms"
            report(name, figures, film / cone, most=3)
        peak = driver.peak_mb(server.kernels()[0])
    report("the kernel, over the whole gallery", f"{peak:.0f} MB", peak / 1000, most=1)


def strain() -> None:
    """Drag N across its range, then use every kind of solve, with nothing compiled before."""
    with (
        tempfile.TemporaryDirectory() as cache,
        driver.dashboard(JAX_COMPILATION_CACHE_DIR=cache) as server,
        driver.chromium() as browser,
    ):

        def memory() -> str:
            """The sum of each process's own peak, so an upper bound."""
            peaks = map(driver.peak_mb, (server.process, *server.kernels()))
            return f"server and kernel have used at most {sum(peaks):.0f} MB"

        app = driver.App.open(browser, server.url).settle()
        app.page.wait_for_timeout(3000)  # a person's first look at the page
        began = app.page.evaluate("performance.now()")
        app.drag("N", 1, 0, 1, steps=120)
        times = app.page.evaluate("[...pictures, performance.now()]")
        gaps = np.diff([began, *(time for time in times if time > began)])
        app.settle()
        print(
            f"Dragging N: {len(gaps) - 1} pictures, at most {gaps.max():.0f} ms apart; {memory()}"
        )
        app.type("N", 96).press("Watch").press("Study").press("Look for other shapes").settle()
        app.press("Trace energy and grip against μ").settle().type("μ", 3.6).settle()
        app.type("μ", 1.8).thin_limit_only().press("Grab").choose("Body", "Ball").settle().type(
            "μ", 3.6
        ).settle()
        app.press("1.80").press("Pattern").choose("Pattern", "Four equal wedges").settle()
        app.press("Save").download("Download")
        app.choose("Format", "PNG figure").download("Download")
        print(f"After a search, a trace, self-contact, a ball, a field and exports: {memory()}")


async def compiles() -> None:
    """Count what is compiled as λ₁ moves under a general field, with the blueprint shown."""
    events: list[str] = []
    jax.monitoring.register_event_duration_secs_listener(lambda name, _, **__: events.append(name))
    field = rx.DirectorField.wedges([2, 3, 2, 2, 3], 0.6)
    app = rx.explore(field=field, blueprint=True)
    for label, stretches in [("at first", [0.6, 0.61]), ("later", np.linspace(0.62, 0.9, 20))]:
        events.clear()
        for stretch in stretches:
            app.set(lambda1=stretch)
            await app.settled()
        count = sum(name.endswith("jaxpr_to_mlir_module_duration") for name in events)
        print(f"{len(stretches)} values of λ₁ {label}: {count} programs compiled")
    app.close()


def main() -> None:
    """Run all parts, or one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["speed", "bench", "memory", "compiles"])
    parser.add_argument("--pages", nargs="+", choices=list(PAGES)[1:], default=list(PAGES)[1:])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.only in (None, "speed"):
        compare([BARE, *options.pages], options.rounds)
    if options.only in (None, "bench"):
        bench()
    if options.only in (None, "memory"):
        strain()
    if options.only in (None, "compiles"):
        asyncio.run(compiles())


if __name__ == "__main__":
    main()
