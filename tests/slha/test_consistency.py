"""Loop-corrected masses with tree-level mixings, against the consistent model with those masses."""

import dataclasses

import numpy as np
import pytest

import relic_core as rc
from relic_core.model.masses import mass_spectrum
from relic_core.slha import codes
from tests.reference import MODELS
from tests.slha.files import MIXED, entries, matrix, read, with_block, with_masses, without

# (μ, M₂, M₁) in units of the lightest, and the chargino's radiative splitting in GeV.
KINDS = {
    "higgsino": ((1, 3, 2.5), 0.355),
    "wino": ((3, 1, 2.5), 0.165),
    "mixed": ((1.08, 2, 1), 0.355),
}


def consistent(kind, mass, shifts=1):
    mu, m2, m1 = mass * np.array(KINDS[kind][0]) * shifts
    model = rc.Model(mu, m2, 10, 9e4, 1e5, m1=m1, physics="modern")
    return mass_spectrum(model, loop_terms=False)


def omega(spectrum):
    return rc.relic_density(spectrum).omega_h2


def through_a_file(spectrum):
    return read(without(rc.format_slha(spectrum), codes.INFO))


def with_splitting(spectrum, splitting):
    return dataclasses.replace(spectrum, chargino_masses=spectrum.chargino_masses + splitting)


def with_tree_mixings(kind, mass):
    tree = consistent(kind, mass, np.array([0.98, 0.96, 1.01]))
    names = ("mu", "m1", "m2", "neutralino_mixing", "chargino_u", "chargino_v")
    spectrum = dataclasses.replace(consistent(kind, mass), **{n: getattr(tree, n) for n in names})
    return with_splitting(spectrum, KINDS[kind][1])


@pytest.mark.parametrize("mass", [1100, 3000, 7000, 15000])
@pytest.mark.parametrize("kind", ["higgsino", "wino"])
def test_heavy_pure_states_are_used_as_given(kind, mass):
    given = with_tree_mixings(kind, mass)
    spectrum = through_a_file(given)
    assert not spectrum.warnings
    assert spectrum.neutralino_mixing == pytest.approx(given.neutralino_mixing, abs=1e-12)
    assert omega(spectrum) == pytest.approx(omega(consistent(kind, mass)), rel=0.005)


@pytest.mark.parametrize("kind", ["higgsino", "wino"])
def test_a_radiative_splitting_makes_w_eff_grow_only_far_above_freeze_out(kind):
    exact = consistent(kind, 3000)
    p_eff = 3000 * np.array([0.3, 1, 100, 300])
    split = through_a_file(with_splitting(exact, KINDS[kind][1]))
    ratio = rc.relic_density(split).w_eff(p_eff) / rc.relic_density(exact).w_eff(p_eff)
    assert ratio[:2] == pytest.approx(1, abs=0.005)
    assert ratio[3] > 5 * ratio[2] > 10


@pytest.mark.parametrize("mass", [3000, 7000, 15000])
def test_heavy_mixed_states_get_mixings_that_fit_their_masses(mass):
    given, exact = with_tree_mixings("mixed", mass), consistent("mixed", mass)
    assert omega(given) < 0.5 * omega(exact)
    spectrum = through_a_file(given)
    assert "derived from the masses" in spectrum.warnings[0]
    assert spectrum.masses == given.masses
    assert omega(spectrum) == pytest.approx(omega(exact), rel=0.01)


def test_a_mismatch_that_is_kept_reports_the_alternative():
    given = with_tree_mixings("mixed", 700)
    spectrum = through_a_file(given)
    assert "used as given" in spectrum.warnings[0]
    assert omega(spectrum) == pytest.approx(omega(given))
    alternative = float(spectrum.warnings[0].split()[-1].rstrip("."))
    assert alternative == pytest.approx(omega(consistent("mixed", 700)), rel=0.01)


def test_a_splitting_too_large_for_its_mass_is_flagged():
    spectrum = through_a_file(with_splitting(consistent("wino", 15000), 2.0))
    assert "may be too low" in spectrum.warnings[-1]


@pytest.mark.parametrize(
    ("blocks", "order"), [(["NMIX"], [0, 2, 1, 3]), (["UMIX", "VMIX"], [1, 0])]
)
def test_rows_in_another_order_than_their_masses(blocks, order):
    text = MIXED
    for name in blocks:
        text = with_block(text, name, matrix(MIXED, name)[order])
    spectrum = read(text)
    assert len(spectrum.warnings) == len(read(MIXED).warnings) + 1
    assert "another order" in spectrum.warnings[0]
    assert omega(spectrum) == pytest.approx(omega(read(MIXED)), rel=1e-7)


def test_simplified_models_and_lost_signs_are_flagged():
    heavy = dict.fromkeys(codes.NEUTRALINOS[1:] + codes.CHARGINOS, 1e4)
    unsigned = {code: abs(entries(MIXED, "MASS")[code,]) for code in codes.NEUTRALINOS}
    for masses in (heavy, unsigned):
        assert "do not belong together" in read(with_masses(MIXED, masses)).warnings[0]


def test_three_digit_mixings_are_made_orthogonal():
    text = rc.format_slha(consistent("higgsino", 3000))
    rounded = text
    for name in ("NMIX", "UMIX", "VMIX"):
        rounded = with_block(rounded, name, matrix(text, name).round(3))
    assert omega(read(rounded)) == pytest.approx(omega(read(text)), rel=0.03)


@pytest.mark.parametrize("mass", [1e5, 4.5e9])
def test_higgs_bosons_decoupled_by_hand_do_not_swamp_the_rate(mass):
    model = MODELS["paper3"]
    expected = omega(model.replace(m_a=1e5))
    text = with_masses(MIXED, {35: mass, 36: 1.1 * mass, 37: mass})
    spectrum = read(text, physics="paper")
    assert "Higgs masses and α do not belong together" in " ".join(spectrum.warnings)
    assert omega(spectrum) == pytest.approx(expected, rel=0.01)


def test_sparticles_decoupled_by_hand_give_the_limit():
    def decoupled(mass):
        others = [code for (code,) in entries(MIXED, "MASS") if code > 1e6 and code % 100 < 22]
        return read(with_masses(MIXED, dict.fromkeys([*others, 1000035, 1000037], mass)))

    assert omega(decoupled(1e10)) == pytest.approx(omega(decoupled(1e6)), rel=0.005)
