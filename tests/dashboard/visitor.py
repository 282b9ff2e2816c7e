"""What a person does with the page, and what they can read from it."""

import time
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import relic_core as rc
from benchmarks.browser import confine

PATIENCE = 120  # seconds: enough for the kernels to compile on a busy machine

# Runs a script on the LivePlot of a card, or gives null if the plot is not drawn yet.
_ON_PLOT = "(cards, given) => {{ const plot = cards.at(-1)?.plot; return plot?.view ? {} : null }}"


class Visitor:
    def __init__(self, page, url):
        self.page, self.errors = page, []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.outside_requests = confine(page, url)
        page.goto(url)

    def ready(self):
        self.page.locator(".summary output, .summary [role=alert]").first.wait_for()
        return self

    def until(self, condition):
        """Waits for `condition()` to be true, and returns it."""
        deadline = time.monotonic() + PATIENCE / 2
        while not (value := condition()):
            assert time.monotonic() < deadline, f"the page never got there; errors: {self.errors}"
            self.page.wait_for_timeout(40)
        return value

    def field(self, name):
        return self.page.locator(f".field[data-name={name}]").last

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def type(self, name, text):
        box = self.field(name).locator(".box")
        box.select_text()
        box.press_sequentially(str(text))
        box.press("Enter")

    def typed(self, name):
        return float(self.field(name).locator(".box").input_value())

    def select(self, name, value):
        self.field(name).locator("select").select_option(value)

    def grab(self, name):
        """Presses the mouse on a slider's thumb, and returns where."""
        slider = self.field(name).locator("input[type=range]")
        slider.scroll_into_view_if_needed()
        box, fraction = slider.bounding_box(), float(slider.input_value()) / 1000
        x, y = box["x"] + 8 + fraction * (box["width"] - 16), box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return x, y

    def drag(self, name, pixels):
        x, y = self.grab(name)
        self.page.mouse.move(x + pixels, y, steps=6)
        self.page.mouse.up()

    def upload(self, name, *paths):
        self.field(name).locator("input").set_input_files(paths)

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return started.value.path().read_bytes()

    def card(self, name):
        return self.page.locator(f"[data-plot={name}]").last

    def text(self, selector):
        return self.page.locator(selector).last.text_content()

    @property
    def notice(self):
        return self.field("notice").text_content()

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    @property
    def omega(self):
        """The Ωh² on display, as (exact value, text), or None."""
        shown = self.page.locator("output[data-name=omega_h2]").evaluate_all(
            "all => all.map((output) => [Number(output.dataset.value), output.textContent])"
        )
        return shown[-1] if shown else None

    def shows(self, source):
        """Waits until the page shows the Ωh² that the API gives."""
        expected = rc.relic_density(source).omega_h2
        self.until(lambda: self.omega and self.omega[0] == pytest.approx(expected, rel=1e-6))
        if 1e-3 < expected < 1e3:
            assert float(self.omega[1]) == pytest.approx(expected, rel=5e-3)

    def model_in_boxes(self):
        values = {name: self.typed(name) for name in rc.PARAMETERS if name != "m1"}
        return rc.Model(**values | {name: values[name] * values["m0"] for name in ("a_b", "a_t")})

    def _on_plot(self, name, script, given=None):
        cards = self.page.locator(f"[data-plot={name}]")
        return cards.evaluate_all(_ON_PLOT.format(script), given)

    def drawn(self, *plots):
        """Waits until these plots have been painted, at the height that the page now gives them."""
        script = """plot.view.has_finished()
          && Math.abs(plot.view.bbox.height - plot.container.clientHeight) < 2"""
        for plot in plots:
            self.until(lambda plot=plot: self._on_plot(plot, script))
        return self

    def column(self, plot, layer, column):
        """A column of a plot's data as the browser has it; empty until the plot is there."""
        script = "[...plot.sources[given[0]].data[given[1]]].map((v) => v.buffer ? [...v] : v)"
        return self._on_plot(plot, script, [layer, column]) or []

    def curve(self, plot, name):
        """The x and y of a named line, or None."""
        script = """(({name, x, y}, i = name.indexOf(given)) =>
          i < 0 ? null : [[...x[i]], [...y[i]]])(plot.sources.lines.data)"""
        line = self._on_plot(plot, script, name)
        return line and np.array(line, float)

    def ranges(self, plot):
        """The ends of the x and y axes on screen."""
        return self._on_plot(plot, "plot.ranges.map(({start, end}) => [start, end])")

    def sees_whole(self, *parts):
        """Whether nothing hides a corner of any of these locators."""
        script = """(node) => {
          if (!node.isConnected) return null  // a new frame has replaced it since it was found
          const {left, right, top, bottom} = node.getBoundingClientRect()
          const root = node.getRootNode()
          return [[left + 9, top + 3], [right - 9, bottom - 3]]
            .map(([x, y]) => node.contains(root.elementFromPoint(x, y)))
        }"""
        return all(all(self.until(lambda part=part: part.evaluate(script))) for part in parts)

    def shows_rate_of(self, model):
        """Waits until the W_eff curve is that of the API."""
        result = rc.relic_density(model)

        def matches():
            curve = self.curve("w_eff", "with coannihilations")
            if curve is None or curve[0, -1] != pytest.approx(1.2 * result.spectrum.m_chi, 1e-5):
                return False
            # The momenta travel as 32-bit floats, which can move one across its threshold.
            expected = result.w_eff(curve[0])
            return (np.abs(curve[1] - expected) <= 1e-3 * expected).mean() > 0.85

        self.until(matches)

    def pixel(self, plot, x, y):
        """Where a place on a plot is in the window."""
        self.drawn(plot)
        script = """(({el, frame}, {left, top} = el.getBoundingClientRect()) =>
          [left + frame.x_scale.compute(given[0]), top + frame.y_scale.compute(given[1])]
        )(plot.view)"""
        return self._on_plot(plot, script, [x, y])

    def click_what_it_says(self, plot, x, y):
        """Points at a place, clicks as soon as there is a tooltip, and returns the Ωh² in that."""
        # In one step of the browser, since a map may refine or move between two.
        script = """(() => {
          const tip = plot.container.parentNode.querySelector(".tooltip")
          const {x_scale, y_scale} = plot.view.frame, {sx, sy} = plot.pointer ?? {}
          const miss = Math.hypot(x_scale.compute(given[0]) - sx, y_scale.compute(given[1]) - sy)
          if (tip.hidden || !(miss < 2)) return null
          plot.tapped(plot.pointer)
          return [...tip.children].map((cell) => cell.textContent)
        })()"""

        def aim_and_click():
            self.page.mouse.move(*self.pixel(plot, x, y))
            return self._on_plot(plot, script, [x, y])

        cells = self.until(aim_and_click)
        return float(cells[cells.index("Ωh²") + 1])

    def zoom(self, plot, corner, opposite):
        """Drags a box between two places on a plot."""
        self.page.mouse.move(*self.pixel(plot, *corner))
        self.page.mouse.down()
        self.page.wait_for_timeout(400)  # as a lecturer who is still talking
        self.page.mouse.move(*self.pixel(plot, *opposite), steps=4)
        self.page.mouse.up()
