"""How fast the dashboard opens and follows a slider, and what a class costs its server.

The browser runs on the same machine as the server, and competes with it for the cores.
"""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.browser import PANEL_SERVE, Server, launch_chromium, serving
from benchmarks.clock import loop_milliseconds

Row = tuple[str, str, str]

MOVES = 40
VISITORS = 30
_FORGET = 45  # seconds: the server drops a closed tab within 32, and collects garbage 5 later

# Moves a slider, and resolves with the milliseconds until every named plot has been painted with
# its new data and the browser has begun the next frame.
_MOVE = """async (slider, [step, plots, source]) => {
  const doc = Bokeh.documents[0]
  const painted = plots.map((name) => new Promise((resolve) => {
    const plot = doc.get_model_by_name(name)
    const view = Bokeh.index.find_one(plot)
    const data = plot.renderers.map((r) => r.data_source).find((s) => s.name === source)
    const done = () => { view.repainted.disconnect(done); resolve() }
    const changed = () => {
      data.properties.data.change.disconnect(changed)
      view.repainted.connect(done)
    }
    data.properties.data.change.connect(changed)
  }))
  const start = performance.now()
  slider.value = Number(slider.value) + step
  slider.dispatchEvent(new Event("input"))
  const timeout = new Promise((_, reject) => setTimeout(reject, 30000, "no repaint"))
  await Promise.race([Promise.all(painted), timeout])
  await new Promise(requestAnimationFrame)
  return performance.now() - start
}"""
_USABLE = """() => {
  const doc = window.Bokeh?.documents[0]
  const plots = ["w_eff", "da_dp"].map((name) => doc?.get_model_by_name(name))
  return doc?.is_idle && plots.every((plot) => plot && Bokeh.index.find_one(plot)?.has_finished())
    && performance.now()
}"""
_FIRST_ROW = ["w_eff", "da_dp"]


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(PANEL_SERVE, "/dashboard", Path(folder)) as server,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        _open(browser, server).context.close()  # the server is warm from here on
        print("| measure | value | target | calibration loop |\n|---|---|---|---|")
        for measures in (_opening, _dragging, _mapping, _class):
            for row in measures(browser, server):
                print(f"| {' | '.join(row)} | {loop_milliseconds():.0f} ms |", flush=True)


def _open(browser: Browser, server: Server, query: str = "", width: int = 1366) -> Page:
    """A visitor with an empty cache."""
    page = browser.new_context(viewport={"width": width, "height": width * 9 // 16}).new_page()
    page.set_default_timeout(120_000)
    page.goto(f"{server.url}?{query}", wait_until="commit")
    page.wait_for_function(
        _USABLE if "view=" not in query else "window.Bokeh?.documents[0]?.is_idle"
    )
    return page


def _opening(browser: Browser, server: Server) -> Iterator[Row]:
    times = []
    for _ in range(5):
        page = _open(browser, server)
        times.append(page.evaluate("performance.now()") / 1000)
        page.context.close()
    yield (
        "opening to a usable page, empty cache, median",
        f"{statistics.median(times):.2f} s",
        "3 s",
    )


def _move(page: Page, step: int, plots: list[str], source: str = "lines") -> float:
    slider = page.locator("[data-name=mu] input[type=range]")
    return float(slider.evaluate(_MOVE, [step, plots, source]))


def _dragging(browser: Browser, server: Server) -> Iterator[Row]:
    cases = (
        ("Model view, 1366×768", "", 1366, _FIRST_ROW, "lines"),
        ("the same, six states coannihilating", "preset=example3", 1366, _FIRST_ROW, "lines"),
        ("Model view, 1920×1080", "", 1920, [*_FIRST_ROW, "abundance", "sigma_v"], "lines"),
        ("Survey view", "view=survey", 1366, ["survey_a", "survey_b"], "markers"),
        ("Sweep view, while the map refines", "view=sweep", 1366, ["sweep", "map"], "markers"),
    )
    for name, query, width, plots, source in cases:
        page = _open(browser, server, query, width)
        for plot in plots:
            page.locator(f"[data-plot={plot}] canvas").first.wait_for()
        page.wait_for_timeout(500)
        times = [_move(page, 1, plots, source) for _ in range(MOVES)]
        median, slow = statistics.median(times), statistics.quantiles(times, n=10)[-1]
        value = f"{median:.0f} ms (90%: {slow:.0f} ms)"
        yield f"slider to repaint, median: {name}", value, "150 ms"
        page.context.close()


def _mapping(browser: Browser, server: Server) -> Iterator[Row]:
    coarse, finished = [], []
    for _ in range(5):
        page = _open(browser, server, "preset=example3")
        page.wait_for_timeout(500)
        start = time.perf_counter()
        page.get_by_role("button", name="Sweep and map").dispatch_event("click")
        page.wait_for_function("""() => {
          const map = Bokeh.documents[0].get_model_by_name("map")
          return map && Bokeh.index.find_one(map)?.has_finished()
        }""")
        coarse.append(time.perf_counter() - start)
        page.wait_for_function(
            """Bokeh.documents[0].get_model_by_name("map").renderers
              .some((renderer) => renderer.data_source.get_length() === 65 * 65)""",
            polling=100,
        )
        finished.append(time.perf_counter() - start)
        page.context.close()
    value = f"{statistics.median(coarse):.2f} s"
    yield "first click on the view to a coarse map, median", value, "1 s"
    yield "to the finished map, 65 × 65", f"{statistics.median(finished):.1f} s", ""


def _class(browser: Browser, server: Server) -> Iterator[Row]:
    process = psutil.Process(server.pid)

    def memory(when: str) -> Row:
        return f"server memory {when}", f"{process.memory_info().rss / 1e6:.0f} MB", ""

    time.sleep(_FORGET)
    yield memory("before the class")
    pages = _arrive(browser, server)
    cpu = sum(process.cpu_times()[:2])
    times = [_move(page, 1, _FIRST_ROW) for _ in range(3) for page in pages]
    cpu = (sum(process.cpu_times()[:2]) - cpu) / len(times)
    yield memory(f"with {VISITORS} visitors")
    yield f"slider to repaint with {VISITORS} tabs open", f"{statistics.median(times):.0f} ms", ""
    yield "server CPU time for one slider move", f"{1000 * cpu:.0f} ms", ""

    instant = 1000 * time.time() + 5000
    for page in pages:
        page.locator("[data-name=mu] input[type=range]").evaluate(
            f"""(slider, at) => {{
              window.moved = new Promise((go) => setTimeout(go, at - Date.now()))
                .then(() => ({_MOVE})(slider, [1, {_FIRST_ROW}, "lines"]))
            }}""",
            instant,
        )
    times = [page.evaluate("window.moved") for page in pages]
    value = f"{statistics.median(times) / 1000:.1f} s (slowest: {max(times) / 1000:.1f} s)"
    yield f"all {VISITORS} move a slider at the same instant, median", value, ""

    _leave(pages)
    yield memory("after they have left")

    # Python keeps some freed memory for itself. A leak would make the second class cost more.
    pages = _arrive(browser, server)
    for page in pages:
        _move(page, 1, _FIRST_ROW)
    yield memory("with a second class")
    _leave(pages)
    yield memory("after that has left")


def _arrive(browser: Browser, server: Server) -> list[Page]:
    return [_open(browser, server, f"mu={78 + i}") for i in range(VISITORS)]


def _leave(pages: list[Page]) -> None:
    for page in pages:
        page.context.close()
    time.sleep(_FORGET)


if __name__ == "__main__":
    main()
