"""The Explorer, its controls and its teaching material, without a browser."""

import asyncio
import logging
import threading

import pytest

import relic_core as rc
from dashboard import Explorer, files
from dashboard.components.card import PlotCard, TextCard
from dashboard.components.form import MAX_UPLOAD, upload
from dashboard.components.layout import Layout
from dashboard.knobs import KNOBS
from dashboard.lessons import LESSONS
from dashboard.painter import Painter
from dashboard.presets import DEFAULT_MODEL, PRESETS, preset_of
from dashboard.server import allowed_origins
from dashboard.state import VIEWS, State
from dashboard.views.summary import verdicts

MODEL = rc.EXAMPLES[3].model


def omega(model, **changes):
    return rc.relic_density(model.replace(**changes)).omega_h2


def test_the_model_and_result_can_be_read_and_set():
    explorer = Explorer(MODEL)
    summary = explorer.view("model", sliders=False).select(TextCard)[0]
    assert ">0.0710<" in summary.content

    explorer.result = other = rc.relic_density(rc.EXAMPLES[6].model)
    assert (explorer.model, explorer.result.omega_h2) == (rc.EXAMPLES[6].model, other.omega_h2)
    assert ">0.223<" in summary.content
    assert Explorer().model == DEFAULT_MODEL

    explorer.model = MODEL.replace(m0=100)
    with pytest.raises(rc.UnphysicalModel):
        _ = explorer.result
    with pytest.raises(TypeError, match="not dict"):
        explorer.model = {"mu": 3}
    with pytest.raises(ValueError, match="choose from model, survey"):
        explorer.view("plots")


@pytest.mark.parametrize("view", VIEWS)
def test_extreme_models_give_a_plot_or_a_reason(view, caplog):
    explorer = Explorer()
    cards = [card for card in explorer.view(view).select(PlotCard) if card.visible]
    for card in cards:
        card.on_screen = True
    spectrum = rc.read_slha(rc.format_slha(rc.compute_spectrum(MODEL)).encode())
    changes = ({"mu": 0}, {"m2": 0}, {"m_a": 0}, {"m0": 0}, {"m1": 0}, {"m1": 3}, {"tan_beta": 0.1})
    huge = rc.Model(-1e6, 1e6, 10, 1e6, 1e6)
    with caplog.at_level(logging.ERROR):
        for source in (*(MODEL.replace(**change) for change in changes), huge, spectrum, MODEL):
            explorer.model = source
            assert all(card.chart or card.problem for card in cards)
    assert caplog.text == ""
    assert [card.problem for card in cards] == [""] * len(cards)


def test_changes_during_a_frame_merge_and_the_last_wins():
    drawn, started, release = [], threading.Event(), threading.Event()

    def draw(x):
        drawn.append(x)
        if x == 30:
            started.set()
            release.wait(60)
        return str(x)

    async def drag():
        state, card = State(), TextCard()
        painter = Painter(state)
        painter.follow(card, lambda: (state.x,), draw)
        painter.start(page := Layout("page", card))
        page.drawn = True  # as the browser reports
        state.x = 30
        await asyncio.to_thread(started.wait, 60)
        for state.x in (40, 50, 60):  # the loop is free, though a frame is being computed
            await asyncio.sleep(0)
        release.set()
        while card.content != "60":
            await asyncio.sleep(0.01)

    asyncio.run(asyncio.wait_for(drag(), 60))
    assert drawn == [20, 30, 60]


def test_the_sliders_cover_the_survey():
    for _, row in rc.paper_survey().iloc[::7].iterrows():
        model = rc.model_from_row(row)
        for knob in KNOBS.values():
            value = knob.sign(model) * knob.read(model)
            assert (0 if knob.name == "m_a" else knob.low) <= value <= knob.high, knob.name


def test_m0_carries_the_trilinears():
    moved = KNOBS["m0"].write(MODEL, 2 * MODEL.m0)
    assert (moved.a_b, moved.a_t) == pytest.approx((2 * MODEL.a_b, 2 * MODEL.a_t))


def test_the_presets_are_what_they_say():
    results = {key: rc.relic_density(preset.model) for key, preset in PRESETS.items()}
    spectra = {key: result.spectrum for key, result in results.items()}
    assert [preset_of(preset.model) for preset in PRESETS.values()] == list(PRESETS)
    assert spectra["example1_printed"].neutralino_masses[:2] == pytest.approx([76.3, 96.3], abs=0.3)
    poles = {"z_pole": 91.187, "h_pole": spectra["h_pole"].m_h, "a_funnel": spectra["a_funnel"].m_a}
    for key, pole in poles.items():
        assert 0.88 < 2 * spectra[key].m_chi / pole < 1
    assert spectra["w_threshold"].m_chi < 79.9
    assert results["w_threshold"].channels[0].final == "W+ W-"
    for key in ("higgsino", "wino"):
        assert spectra[key].composition[key] > 0.999
        assert results[key].omega_h2 == pytest.approx(0.12, rel=0.1)


def test_what_the_lessons_promise_happens():
    weak, strong = (rc.freeze_out(1100, sigma_v=v).omega_h2 for v in (3e-26, 3e-25))
    assert weak / strong == pytest.approx(9, abs=0.5)
    assert omega(LESSONS[2].model, m2=-3000) < omega(LESSONS[2].model) / 10

    light = rc.relic_density(LESSONS[3].model)
    hot, cold = (light.sigma_v(t) / light.sigma_v(t, False) for t in (76 / 5, 76 / 200))
    assert cold == pytest.approx(1, abs=0.02)
    assert hot > 1

    for m_a, raised in ((828.9, True), (700, False), (1000, False)):
        result = rc.relic_density(LESSONS[4].model.replace(m_a=m_a))
        assert (result.omega_h2 > result.omega_h2_no_coann) == raised

    below, on, above = (omega(LESSONS[5].model, m_a=m_a) for m_a in (570, 600, 630))
    assert on < above / 5 < below / 10
    assert omega(LESSONS[6].model, mu=3000) < 1 < omega(LESSONS[6].model, mu=3500)


@pytest.mark.parametrize(
    ("value", "measured", "band"),
    [(0.01, "Too little", "Below"), (0.125, "match", "Inside"), (3, "25×", "Above")],
)
def test_verdicts(value, measured, band):
    assert measured in verdicts(value)[0]
    assert band in verdicts(value)[1]


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    field = upload("open", "Open", pytest.fail)
    with pytest.raises(ValueError, match=r"big\.slha.*14 MB"):
        field.set({"names": ["big.slha"], "size": MAX_UPLOAD + 1, "contents": []})
    with pytest.raises(ValueError, match=r"a\.csv: it is not a scan"):
        files.open_scan({"a.csv": b"mu,m2\n1,2\n"})

    rc.scan("normal", count=3, workers=1, progress=False, out=tmp_path)
    parts = {path.name: path.read_bytes() for path in tmp_path.glob("*.parquet")}
    assert len(files.open_scan(parts)) == 3
    monkeypatch.setattr(files, "MAX_SCAN_ROWS", 2)
    with pytest.raises(ValueError, match="up to 2 models"):
        files.open_scan(parts)


def test_only_a_server_open_to_the_network_answers_to_any_name():
    assert "*" not in allowed_origins("localhost", 5006, [])
    assert allowed_origins("0.0.0.0", 5006, []) == ["*"]
    assert "*" not in allowed_origins("0.0.0.0", 5006, ["lab.example:5006"])
