"""The real `panel serve dashboard`, driven in Chromium."""

import io
import json
import re
from urllib.parse import quote, urlsplit

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import relic_core as rc
from dashboard.lessons import LESSONS
from dashboard.options import VIEWS
from dashboard.plots import style
from dashboard.presets import DEFAULT_MODEL, OPENING_MODELS, PRESETS
from tests.dashboard.visitor import Visitor

pytestmark = pytest.mark.xdist_group("browser")

EXAMPLE_3 = rc.EXAMPLES[3].model


def test_each_slider_moves_the_density_to_that_of_the_api(visit):
    visitor = visit("preset=example3")
    for name in ("mu", "m2", "tan_beta", "m_a", "m0", "a_b", "a_t"):
        before = visitor.typed(name)
        visitor.drag(name, 9)
        assert visitor.typed(name) != before
        assert visitor.typed("m2") < 0  # a drag keeps the sign
        visitor.shows(visitor.model_in_boxes())
    model = visitor.model_in_boxes()
    visitor.shows_rate_of(model)

    visitor.press("Flip the sign of μ")
    visitor.shows(model := model.replace(mu=-model.mu))
    visitor.field("free_m1").locator("input").check()
    visitor.type("m1", 150)
    visitor.shows(model := model.replace(m1=150))
    visitor.press("Modern")
    visitor.shows(model.replace(physics="modern"))


def test_plots_follow_a_drag_and_the_last_position_wins(visit):
    visitor = visit("preset=example3")
    x, y = visitor.grab("mu")
    visitor.page.mouse.move(x - 10, y)
    assert visitor.typed("mu") < 300
    visitor.shows_rate_of(visitor.model_in_boxes())  # with the button still down
    for offset in (15, -25, 12, -18):
        visitor.page.mouse.move(x + offset, y, steps=10)
    visitor.page.mouse.up()
    released = visitor.model_in_boxes()
    visitor.shows(released)
    visitor.until(lambda: float(visitor.query.get("mu", 0)) == released.mu)
    assert visitor.model_in_boxes() == released


def test_the_model_view(visit):
    visitor = visit()
    assert visitor.sees_whole(visitor.card("w_eff"), visitor.card("da_dp"))
    assert visitor.curve("abundance", "equilibrium") is None  # out of sight, so not computed

    visitor.select("preset", "example4")
    visitor.shows(rc.EXAMPLES[4].model)

    def peak():
        p, rate = visitor.curve("da_dp", "thermal weight (scaled)")
        return p[rate.argmax()]

    warm = peak()
    visitor.type("x", 80)
    visitor.until(lambda: peak() == pytest.approx(warm / 2, rel=0.08))  # p ∝ √T

    for table, text in (
        ("comparison", "0.00905"),
        ("channels", "b b̄"),
        ("constraints", "chargino"),
    ):
        visitor.page.locator(f"[data-part={table}]").scroll_into_view_if_needed()
        visitor.until(lambda table=table, text=text: text in visitor.text(f".{table}"))

    visitor.card("abundance").scroll_into_view_if_needed()
    visitor.until(lambda: visitor.curve("abundance", "equilibrium") is not None)
    y = visitor.curve("abundance", "with coannihilations")[1]
    assert y[-1] == pytest.approx(rc.relic_density(rc.EXAMPLES[4].model).evolution().y[-1], 1e-5, 0)


def test_tune_pin_and_reset(visit):
    visitor = visit("preset=example3")
    visitor.press("Pin")
    visitor.press("Tune")
    visitor.until(lambda: visitor.omega[0] == pytest.approx(0.12, rel=3e-3))
    assert "pinned: 0.0710" in visitor.text(".summary")
    assert visitor.curve("w_eff", "pinned").size

    visitor.select("preset", "example5")
    visitor.select("tune_along", "a_b")
    visitor.press("Tune")
    visitor.until(lambda: "Try another parameter" in visitor.notice)

    visitor.press("Reset")
    visitor.shows(DEFAULT_MODEL)
    assert "pinned" not in visitor.text(".summary")


def test_an_unphysical_point_and_back(visit):
    visitor = visit("preset=example3")
    visitor.shows_rate_of(EXAMPLE_3)
    visitor.type("a_t", 9)
    visitor.until(lambda: "stop t̃₁ is tachyonic" in visitor.text(".summary"))
    assert visitor.omega is None
    assert "Stale" in visitor.card("w_eff").locator(".problem").inner_text()
    assert visitor.curve("w_eff", "with coannihilations").size  # the old plot stays

    visitor.type("a_t", -2.77)
    visitor.shows(EXAMPLE_3)
    assert visitor.page.locator(".stale").count() == 0

    for name, text, complaint in (("mu", "abc", "μ needs a number"), ("tan_beta", -1, "between")):
        visitor.type(name, text)
        visitor.until(lambda complaint=complaint: complaint in visitor.notice)
    visitor.until(lambda: visitor.field("mu").locator(".box").input_value() == "358.7")
    visitor.shows(EXAMPLE_3)


def test_a_link_reproduces_the_screen(visit):
    visitor = visit("preset=example3")
    visitor.press("Pin")
    visitor.type("mu", 371.25)
    visitor.press("Survey")
    visitor.select("figure", "5")
    visitor.press("gaugino")
    visitor.until(lambda: visitor.query.get("compositions") == "higgsino,mixed")
    title, query = visitor.card("survey_a").locator("h2").text_content(), visitor.query

    visitor.page.reload()
    visitor.ready().shows(EXAMPLE_3.replace(mu=371.25))
    assert title.startswith("Fig. 5")
    assert visitor.card("survey_a").locator("h2").text_content() == title
    assert visitor.card("survey_b").count() == 0
    assert "pinned: 0.0710" in visitor.text(".summary")
    assert visitor.query == query


def test_a_bad_link_is_named_and_stays_text(visit):
    markup = "<img src=x onerror=alert(1)>"
    visitor = visit(f"preset=example3&mu={quote(markup)}&m0=150&view=nowhere")
    assert f"mu={markup}" in visitor.notice
    assert "view=nowhere" in visitor.notice
    assert visitor.page.locator("img").count() == 0
    # The good value applied. It is unphysical, so the plots say why they have nothing to show.
    assert "tachyonic stop" in visitor.card("w_eff").locator(".problem").inner_text()
    visitor.select("preset", "example3")
    visitor.shows_rate_of(EXAMPLE_3)


def test_downloads_and_uploads(visit, tmp_path):
    visitor = visit("preset=example3")
    result = rc.relic_density(EXAMPLE_3)
    card = visitor.card("w_eff")
    table = pd.read_csv(io.BytesIO(visitor.download(card.get_by_text("CSV"))))
    np.testing.assert_allclose(table["w_eff"], result.w_eff(table["p_eff_GeV"]), rtol=1e-4)
    assert Image.open(io.BytesIO(visitor.download(card.get_by_text("PNG")))).size == (1920, 1080)

    saved, spectrum = tmp_path / "model.json", tmp_path / "<b>spectrum.slha"
    saved.write_bytes(visitor.download(visitor.field("json").locator("button")))
    spectrum.write_bytes(visitor.download(visitor.field("slha").locator("button")))
    assert json.loads(saved.read_text())["omega_h2"] == pytest.approx(result.omega_h2)

    visitor.select("preset", "wino")
    visitor.shows(PRESETS["wino"].model)
    visitor.upload("open", spectrum)
    visitor.shows(rc.read_slha(spectrum))
    assert "<b>spectrum.slha. The sliders do not apply" in visitor.field("loaded").inner_text()
    assert visitor.field("mu").locator("input[type=range]").is_disabled()
    visitor.press("Modern")
    visitor.shows(modern := rc.read_slha(spectrum, physics="modern"))

    (junk := tmp_path / "notes.txt").write_text("Nothing to see here.")
    visitor.upload("open", junk)
    visitor.until(lambda: "Could not open notes.txt" in visitor.notice)
    visitor.shows(modern)

    visitor.press("Back to the sliders")
    visitor.shows(PRESETS["wino"].model)
    visitor.upload("open", saved)
    visitor.shows(EXAMPLE_3)
    visitor.until(lambda: visitor.typed("mu") == EXAMPLE_3.mu)


def test_two_tabs_are_independent(visit):
    first = visit()
    second = Visitor(first.page.context.new_page(), first.page.url).ready()
    first.select("preset", "example2")
    first.press("Pin")
    first.shows(rc.EXAMPLES[2].model)
    second.type("tan_beta", 1.5)
    second.shows(DEFAULT_MODEL.replace(tan_beta=1.5))
    first.shows(rc.EXAMPLES[2].model)
    assert "pinned" in first.text(".summary")
    assert "pinned" not in second.text(".summary")
    assert second.errors == second.outside_requests == []


def test_the_survey(visit):
    visitor = visit("view=survey&preset=example3")
    survey = rc.paper_survey()
    assert len(visitor.drawn("survey_a").column("survey_a", "points", "x")) == len(survey)

    visitor.type("mu", 200)
    mass = rc.compute_spectrum(EXAMPLE_3.replace(mu=200)).m_chi
    visitor.until(lambda: visitor.column("survey_a", "markers", "x") == [pytest.approx(mass)])

    visitor.page.mouse.move(*visitor.pixel("survey_a", 100, 0.01))  # many points lie there
    tooltip = visitor.page.locator("[data-plot=survey_a] .tooltip")
    visitor.until(lambda: "tan β" in tooltip.text_content())

    row = survey.loc[survey["omega_h2"].idxmin()]  # it has no close neighbour
    place = visitor.pixel("survey_a", row["m_chi"], row["omega_h2"])
    visitor.page.mouse.move(*place)
    visitor.until(lambda: f"{row['m0']:.5g}" in tooltip.text_content())
    visitor.page.mouse.click(*place)
    visitor.shows(rc.model_from_row(row))

    visitor.press("normal")
    others = (survey["scan"] != "normal").sum()
    visitor.until(lambda: len(visitor.column("survey_a", "points", "x")) == others)
    visitor.type("band_low", 0.1)
    visitor.until(lambda: visitor.column("survey_a", "boxes", "bottom") == [0.1])


def test_running_cancelling_and_opening_a_scan(visit, tmp_path):
    visitor = visit("view=survey")

    def shows_scan(table):
        expected = pytest.approx(sorted(table["omega_h2"]), rel=1e-5)
        visitor.until(lambda: sorted(visitor.column("survey_a", "points", "y")) == expected)

    visitor.type("count", 5001)
    visitor.until(lambda: "between 1 and 5000" in visitor.notice)
    visitor.press("OK")
    visitor.type("count", 5000)
    visitor.field("run_scan").locator("button").dblclick()
    visitor.until(lambda: re.match("[1-9].* of 5,000", visitor.field("scan_status").inner_text()))
    visitor.type("mu", 80)  # the sliders work meanwhile
    visitor.shows(DEFAULT_MODEL.replace(mu=80))
    visitor.press("Cancel")
    visitor.until(lambda: 0 < len(visitor.column("survey_a", "points", "y")) < 5000)

    visitor.type("count", 20)
    visitor.press("Run")
    shows_scan(rc.scan("normal", count=20, seed=1, workers=1, progress=False))

    saved = rc.scan("generous", count=12, seed=5, workers=1, progress=False, out=tmp_path)
    visitor.upload("open_scan", *tmp_path.glob("*.parquet"))
    shows_scan(saved)


def test_the_sweep_and_the_map(visit):
    visitor = visit("view=sweep&preset=example3")
    visitor.until(lambda: len(visitor.column("map", "points", "x")) > 81)  # past the coarse pass
    assert {"/", " "} == set(visitor.column("map", "boxes", "hatch"))  # excluded and unphysical

    visitor.zoom("map", (500, 400), (2000, 200))
    visitor.until(lambda: 190 < min(visitor.column("map", "points", "y")) < 210)  # computed anew
    omega = visitor.click_what_it_says("map", 1000, 250)
    visitor.until(lambda: visitor.omega[0] == pytest.approx(omega, rel=3e-3))
    assert (visitor.typed("m2"), visitor.typed("mu")) == pytest.approx((-1000, 250), rel=0.25)
    visitor.shows(model := visitor.model_in_boxes())

    visitor.select("sweep", "mu_over_m1")
    expected = rc.relic_density(model.replace(mu=2 * abs(model.bino_mass))).omega_h2

    def at_two():
        x, y = visitor.curve("sweep", "with coannihilations")
        return y[np.abs(np.subtract(x, 2)) < 2e-5].tolist()

    visitor.until(lambda: at_two() == [pytest.approx(expected, rel=1e-3)])


def test_a_plot_stays_put_while_a_box_is_dragged_across_it(visit):
    visitor, heard = visit("view=sweep&preset=example3"), []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", heard.append))
    visitor.page.reload()
    visitor.drawn("map").field("map_progress").wait_for(state="hidden")
    corner, opposite = visitor.pixel("map", 500, 400), visitor.pixel("map", 2000, 200)
    card = visitor.card("map")

    def layout():
        return card.locator(".plot").bounding_box(), card.locator(".legend").text_content()

    before = layout()
    visitor.page.mouse.move(*corner)
    visitor.page.mouse.down()
    heard.clear()
    # A map's legend changes as it refines. Taking a layer away does the same, when we choose.
    visitor.field("map_layers").get_by_text("Searches").dispatch_event("click")
    visitor.until(lambda: any("legend" in frame for frame in heard))
    visitor.page.mouse.move(*opposite, steps=4)
    assert layout() == before
    visitor.page.mouse.up()

    visitor.until(lambda: layout() != before)
    ends = visitor.until(lambda: visitor.query.get("zoom_map"))
    assert [float(end) for end in ends.split(",")] == pytest.approx([500, 2000, 200, 400], rel=0.03)


def test_the_tooltip_follows_a_plot_that_moves_under_the_pointer(visit):
    visitor = visit("view=sweep&preset=example3&map_zoom=16")
    visitor.drawn("map").field("map_progress").wait_for(state="hidden")
    card = visitor.card("map")
    tooltip = card.locator(".tooltip")
    visitor.page.mouse.move(*(place := visitor.pixel("map", 700, 350)))
    tooltip.wait_for()
    before = tooltip.text_content()

    card.locator(".count").evaluate("note => note.style.height = '60px'")  # as a long note does
    visitor.until(lambda: tooltip.is_visible() and tooltip.text_content() != before)
    told = tooltip.locator("b").all_text_contents()
    visitor.page.mouse.click(*place)
    at = pytest.approx([float(number) for number in told[:2]])
    visitor.until(lambda: [-visitor.typed("m2"), visitor.typed("mu")] == at)


def test_every_lesson_sets_the_sliders_and_renders_its_equations(visit):
    visitor = visit("", 1024, 768)
    assert visitor.drawn("w_eff").sees_whole(visitor.card("w_eff"), visitor.card("da_dp"))
    visitor.press("Learn")
    tabs = visitor.field("lesson")
    for number, lesson in LESSONS.items():
        tabs.get_by_role("button", name=lesson.tab).click()
        visitor.page.get_by_role("heading", name=lesson.title).first.wait_for()
        if lesson.is_of_model:
            visitor.shows(lesson.model)
        assert visitor.page.locator(".katex-display").count() >= 1
        assert visitor.page.locator(".katex-error, .stale").count() == 0
        beside = ["lesson_a"] if number == 11 else ["lesson_a", "lesson_b"]  # its plane is large
        assert visitor.drawn(*beside).sees_whole(*map(visitor.card, beside))
        assert visitor.sees_whole(visitor.page.locator(".try"))
    tabs.get_by_role("button", name=LESSONS[6].tab).click()
    visitor.shows(LESSONS[6].model)
    visitor.drag("lesson_mu", 40)
    visitor.shows(LESSONS[6].model.replace(mu=visitor.typed("lesson_mu")))


def test_presenting_and_the_back_button(visit):
    visitor = visit("preset=example3", 1024, 768, color_scheme="dark")
    visitor.until(lambda: "mu" in visitor.query)
    visitor.press("Present")
    visitor.select("plot", "da_dp")
    visitor.press("Sliders…")
    visitor.press("M₂")
    visitor.until(lambda: visitor.query.get("sliders") == "mu,m2")

    visitor.page.reload()
    visitor.ready().drawn("da_dp").type("m2", -800)
    visitor.shows(EXAMPLE_3.replace(m2=-800))
    assert visitor.page.locator("input[type=range]").count() == 2
    assert visitor.page.locator("[data-plot]").count() == 1
    assert visitor.card("da_dp").bounding_box()["width"] > 950
    type_size, ink = visitor.card("da_dp").evaluate(
        "({plot}) => [plot.style.size, plot.style.muted]"
    )
    assert type_size > 17
    assert ink.upper() == style.ON_DARK[style.MUTED]

    for plot, count in (("w_eff", 0), ("da_dp", 1)):  # the first plot presented, then the page
        visitor.page.go_back()
        visitor.card(plot).wait_for()
        assert visitor.page.locator(".sidebar").count() == count
    visitor.press("Pin")
    visitor.press("Present")
    visitor.page.locator(".stage").wait_for()
    visitor.page.keyboard.press("Escape")
    visitor.press("Unpin")
    visitor.until(lambda: "pinned" not in visitor.text(".summary"))
    visitor.page.go_back()
    visitor.until(lambda: "pinned: 0.0710" in visitor.text(".summary"))
    visitor.press("Leave")

    visitor.press("Learn")
    visitor.card("lesson_a").wait_for()
    visitor.page.go_back()
    visitor.shows_rate_of(EXAMPLE_3)


def test_another_family_in_another_universe(visit):
    visitor = visit("preset=example3")
    visitor.until(lambda: "mu" in visitor.query)
    visitor.select("family", "amsb")
    visitor.shows(model := OPENING_MODELS[rc.AMSB])
    visitor.page.locator(".errors").wait_for()  # the band, once nothing moves
    visitor.press("Universe and halo")
    visitor.press("Kination")
    visitor.type("temperature", 2)
    expected = pytest.approx(rc.relic_density(model, cosmology=rc.Kination(2)).omega_h2)
    visitor.until(lambda: visitor.query.get("cosmology") == "kination 2.0")
    visitor.page.reload()
    visitor.until(lambda: visitor.omega and visitor.omega[0] == expected)
    assert visitor.sees_whole(visitor.page.get_by_text("kination until T = 2 GeV"))
    visitor.page.go_back()
    visitor.ready().shows(EXAMPLE_3)


@pytest.mark.parametrize(
    ("query", "plot", "corners"),
    [
        ("", "w_eff", ((52, 1), (58, 1e-3))),
        ("view=survey", "survey_a", ((100, 10), (1000, 0.01))),
        ("view=sweep", "map", ((100, 1000), (1000, 100))),
    ],
)
def test_a_zoom_holds_through_a_move_until_it_is_reset(visit, query, plot, corners):
    visitor = visit(query).drawn(plot)
    visitor.zoom(plot, *corners)
    zoomed = visitor.ranges(plot)
    np.testing.assert_allclose(zoomed, np.sort(np.transpose(corners)), rtol=0.2)
    visitor.type("mu", 80)
    visitor.shows(DEFAULT_MODEL.replace(mu=80))  # and the drag was not taken for a click
    np.testing.assert_allclose(visitor.ranges(plot), zoomed, rtol=1e-6)  # as a link holds it
    if plot == "w_eff":
        assert b"<!-- 55 -->" in visitor.download(visitor.card(plot).get_by_text("SVG"))
    visitor.press("Reset zoom" if plot == "survey_a" else "Reset")
    visitor.until(lambda: visitor.ranges(plot)[0][0] < 0.5 * zoomed[0][0])


def test_a_phone(visit):
    visitor = visit("preset=example3", 390, 760, has_touch=True, is_mobile=True).drawn("w_eff")
    touch = visitor.page.context.new_cdp_session(visitor.page)

    def swipe(*paths):
        """Moves one finger along each (x, y, dx) in a few steps."""
        for step in range(6):
            fingers = [{"x": x + dx * step / 5, "y": y} for x, y, dx in paths]
            kind = "touchMove" if step else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    assert visitor.sees_whole(visitor.card("w_eff"), visitor.field("mu"))
    track = visitor.field("mu").locator("input[type=range]")
    box, fraction = track.bounding_box(), float(track.input_value()) / 1000
    swipe((box["x"] + 13 + fraction * (box["width"] - 26), box["y"] + box["height"] / 2, -20))
    assert visitor.typed("mu") < 300
    visitor.shows_rate_of(visitor.model_in_boxes())

    _, y = visitor.pixel("w_eff", 50, 0.01)
    swipe((190, y, -50), (230, y, 50))
    visitor.card("w_eff").get_by_text("Reset zoom").wait_for()

    for name, title in VIEWS.items():
        visitor.press(title)
        visitor.page.locator(f".in-{name}").wait_for()
        boxes = visitor.page.locator("html, .root, .header, .window, .sidebar")
        assert boxes.evaluate_all("all => all.every((box) => box.scrollWidth <= 390)"), name


def test_relic_serve_and_a_lost_connection(tab, tmp_path):
    """With two workers, in a folder that has a dashboard.py of its own."""
    import psutil

    from benchmarks.browser import serving

    (tmp_path / "dashboard.py").write_text("raise SystemExit('the wrong dashboard')")
    rc.write_slha(rc.EXAMPLES[2].model, spectrum := tmp_path / "spectrum.slha")
    with serving(("relic_core", "serve", "--workers", "2"), "/", tmp_path) as server:
        sliders, opened = (tab(f"{server.url}?preset=example6").ready() for _ in range(2))
        sliders.type("m_a", 500)
        sliders.shows(model := rc.EXAMPLES[6].model.replace(m_a=500))
        sliders.press("Survey")
        sliders.until(lambda: sliders.query.get("view") == "survey")
        opened.upload("open", spectrum)
        opened.shows(rc.read_slha(spectrum))
        opened.press("Pin")
        opened.press("Modern")
        opened.shows(modern := rc.read_slha(spectrum, physics="modern"))
        opened.upload("open", tmp_path / "dashboard.py")
        opened.until(lambda: "Could not open" in opened.notice)
        workers = psutil.Process(server.pid).children()
        sockets = [socket for worker in workers for socket in worker.net_connections()]
        listening = {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}
        assert len(workers) == 2
        assert listening and listening <= {"127.0.0.1", "::1"}

    for mass in (510, 520):  # the second waits for an answer to the first
        sliders.type("m_a", mass)
    model = model.replace(m_a=520)
    for visitor in (sliders, opened):
        visitor.page.get_by_text("Connection lost").wait_for()
    opacity = sliders.page.locator(".main").evaluate("main => getComputedStyle(main).opacity")
    assert float(opacity) < 0.5

    with serving(("relic_core", "serve"), "/", tmp_path, urlsplit(server.url).port):
        for visitor, source in ((sliders, model), (opened, modern)):
            visitor.page.get_by_text("Connection lost").wait_for(state="hidden")
            visitor.ready().shows(source)
        assert "pinned" in opened.text(".summary")
        assert opened.field("notice").is_hidden()
        sliders.drawn("survey_a").type("m_a", 600)
        sliders.shows(model.replace(m_a=600))
        for visitor in (sliders, opened):
            visitor.page.close()
            visitor.errors[:] = [e for e in visitor.errors if not re.search("(?i)connect", e)]
