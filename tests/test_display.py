"""Models, spectra and results in a notebook, a terminal, a dict and a DataFrame."""

import dataclasses

import pytest

import relic_core as rc

MODEL = rc.EXAMPLES[3].model


@pytest.fixture(scope="module")
def result():
    return rc.relic_density(MODEL)


def test_reprs_are_one_short_line(result):
    for thing in (MODEL, result.spectrum, result, result.evolution()):
        assert len(repr(thing)) < 160
        assert "\n" not in repr(thing)


def test_notebook_tables(result):
    assert "-347.754" in MODEL._repr_html_()
    assert "340.20" in result.spectrum._repr_html_()
    assert f"{result.omega_h2:.4g}" in result._repr_html_()


def test_text_in_a_table_stays_text(result):
    spectrum = dataclasses.replace(result.spectrum, warnings=("<script>",))
    for thing in (spectrum, rc.relic_density(spectrum)):
        assert "&lt;script&gt;" in thing._repr_html_()
        assert "<script>" not in thing._repr_html_()


def test_dicts_and_frames(result):
    assert rc.Model(**MODEL.to_dict()) == MODEL
    assert rc.model_from_row(MODEL.to_frame().iloc[0]) == MODEL
    assert result.spectrum.to_dict()["masses"]["n1"] == result.spectrum.m_chi
    assert result.spectrum.to_frame().loc["h", "mass"] == result.spectrum.m_h
    row = result.to_frame().iloc[0]
    assert (row["mu"], row["omega_h2"]) == (MODEL.mu, result.omega_h2)
    assert set(row.index) <= set(rc.sweep(MODEL, "mu", [MODEL.mu]).columns)
