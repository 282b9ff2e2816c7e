"""What a person does with the page, and what they can read from it."""

import time
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import relic_core as rc

PATIENCE = 120  # seconds: enough for the kernels to compile on a busy machine

_PLOT = """const plot = Bokeh.documents.flatMap((doc) => [...doc.all_models])
  .findLast((model) => model.name === name && model.type === "Plot")"""


class Visitor:
    def __init__(self, page, url):
        self.page, self.errors, self.outside_requests = page, [], []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        # Recorded and refused, so that a test never reaches another host.
        page.route(lambda address: urlsplit(address).hostname != "localhost", self._refuse)
        page.goto(url)

    def _refuse(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()

    def ready(self):
        self.page.locator(".summary output, .summary [role=alert]").first.wait_for()
        self.page.wait_for_function(
            "Bokeh.documents.at(-1).is_idle || window.jupyterapp"  # never idle in a notebook
        )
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

    def column(self, plot, source, column):
        """A column of a plot's data as the browser has it; empty until the plot is there."""
        return self.page.evaluate(
            f"""([name, source, column]) => {{
              {_PLOT}
              const data = plot?.renderers.find((r) => r.data_source.name === source).data_source
              return [...data?.data[column] ?? []].map((v) => v.buffer ? [...v] : v)
            }}""",
            [plot, source, column],
        )

    def curve(self, plot, name):
        """The x and y of a named line, or None."""
        lines = self.page.evaluate(
            f"""(name) => {{
              {_PLOT}
              const lines = plot?.renderers.find((r) => r.data_source.name === "lines")
              const data = lines?.data_source.data
              return data?.name.map((name, i) => [name, [[...data.x[i]], [...data.y[i]]]]) ?? []
            }}""",
            plot,
        )
        return np.array(dict(lines)[name], float) if lines else None

    def shows_rate_of(self, model):
        """Waits until the W_eff curve is that of the API."""
        result = rc.relic_density(model)
        p = result.momentum_grid(1.2 * result.spectrum.m_chi)

        def matches():
            curve = self.curve("w_eff", "with coannihilations")
            same_size = curve is not None and curve[1].size == p.size
            return same_size and np.allclose(curve[1][10:], result.w_eff(p)[10:], 1e-4, 0)

        self.until(matches)

    def pixel(self, plot, x, y):
        """Where a place on a plot is in the window."""
        return self.page.evaluate(
            f"""([name, x, y]) => {{
              {_PLOT}
              const {{el, frame}} = Bokeh.index.find_one(plot)
              const {{left, top}} = el.getBoundingClientRect()
              return [left + frame.x_scale.compute(x), top + frame.y_scale.compute(y)]
            }}""",
            [plot, x, y],
        )
