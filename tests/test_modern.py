"""The ingredients of physics="modern", each against an independent calculation."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad, solve_ivp

from relic_core.model.delta_b import triangle
from relic_core.model.errors import UnphysicalModel
from relic_core.model.higgs import HiggsSector
from relic_core.model.masses import mass_spectrum
from relic_core.model.matching import matched_quartics
from relic_core.model.parameters import Model
from relic_core.model.physics import MODERN
from relic_core.model.standard_model import BOTTOM, CHARM, TAU, TOP
from tests.reference import MODELS

SM, QUARKS = MODERN.sm, MODERN.quark_masses
QCD = QUARKS.qcd
FUNNEL = Model(mu=1500, m2=800, tan_beta=50, m_a=800, m0=2000, a_t=1000, physics="modern")


def test_the_electroweak_couplings_give_back_their_inputs():
    assert SM.m_w == pytest.approx(80.362, rel=1e-14)
    assert SM.g**2 / (4 * math.sqrt(2) * SM.m_w**2) == pytest.approx(1.1663785e-5, rel=1e-14)
    assert math.hypot(SM.g, SM.g_prime) * SM.vev / math.sqrt(2) == pytest.approx(SM.m_z)


@pytest.mark.parametrize(("start", "end", "nf"), [(91.1879, 4.2, 5), (173, 2e6, 6), (4.1, 2, 4)])
def test_running_solves_the_renormalisation_group_equations(start, end, nf):
    # The coefficients in powers of α_s/π, as decimals.
    beta = {4: (25 / 12, 77 / 24, 6.3492, 31.387), 5: (23 / 12, 29 / 12, 2.8267, 18.852)}
    beta[6] = (7 / 4, 13 / 8, -0.5078, 9.657)
    gamma = (1, 4.20833 - 0.138889 * nf, 19.5156 - 2.28412 * nf - 0.0270062 * nf**2)
    gamma += (np.polyval([0.00579322, 0.276163, -19.1075, 98.9434], nf),)

    def slopes(_, y):
        return -(y[0] ** 2) * np.polyval(beta[nf][::-1], y[0]), -y[0] * np.polyval(
            gamma[::-1], y[0]
        )

    initial = QCD.alpha_s(start) / math.pi, math.log(QCD.running_masses(start)[5])
    a, log_mass = solve_ivp(slopes, 2 * np.log([start, end]), initial, rtol=1e-10, atol=0).y[:, -1]
    # The closed forms drop terms of the next order, which stay under 0.1% at 2 GeV.
    assert QCD.alpha_s(end) == pytest.approx(math.pi * a, rel=1e-3)
    assert QCD.running_masses(end)[5] == pytest.approx(math.exp(log_mass), rel=1e-3)


def test_running_masses_pass_through_their_inputs_and_known_values():
    assert QCD.alpha_s(SM.m_z) == pytest.approx(0.118, rel=1e-6)
    assert QCD.running_masses(4.186)[5] == pytest.approx(4.186)
    # Widely quoted values, which differ by up to 1% with the inputs of their year.
    assert QCD.running_masses(3.0)[2] == pytest.approx(0.99, rel=0.01)
    assert QCD.running_masses(SM.m_z)[5] == pytest.approx(2.86, rel=0.01)
    assert QCD.running_masses(162.7)[4] == pytest.approx(162.7, rel=0.005)


def test_masses_in_rates_are_continuous_and_keep_thresholds_at_the_pole_mass():
    energies = np.geomspace(1e-3, 2e6, 5000)
    masses = np.array([QUARKS.in_rates(energy) for energy in energies])
    assert np.abs(np.diff(np.log(masses[:, 6:]), axis=0)).max() < 0.01
    for flavour in (CHARM, BOTTOM, TOP):
        is_open = energies > 2 * SM.fermion_masses[flavour]
        assert ((energies > 2 * masses[:, flavour]) == is_open).all()
    assert (masses[:, TAU] == SM.fermion_masses[TAU]).all()


@pytest.mark.parametrize(
    "squares", [(1, 2, 7), (3, 3, 3), (3, 3, 1), (1, 1, 3), (2, 2 + 1e-9, 2 + 3e-4), (0, 1, 4)]
)
def test_the_loop_integral_against_its_feynman_parameters(squares):
    a, b, c = squares
    expected = dblquad(lambda y, x: 1 / (a * x + b * y + c * (1 - x - y)), 0, 1, 0, lambda x: 1 - x)
    assert triangle(a, b, c) == pytest.approx(expected[0], rel=1e-6)


def test_delta_b_with_all_masses_equal():
    # Then every loop integral is 1/(2m²), apart from the gluino's.
    m, tan_beta = 2e4, 30
    s = mass_spectrum(Model(m, m, tan_beta, m, 1.001 * m, a_t=m, m1=m, physics="modern"))
    r = (s.gluino_mass / m) ** 2
    gluino = (
        2 * QCD.alpha_s(m) / (3 * math.pi) * math.sqrt(r) * (1 - r + r * math.log(r)) / (1 - r) ** 2
    )
    y_top = QCD.running_masses(m)[4] / SM.vevs(tan_beta)[1]
    rest = (y_top**2 - 1.5 * SM.g**2 - 11 / 18 * SM.g_prime**2) / (32 * math.pi**2)
    assert s.delta_b == pytest.approx(tan_beta * (gluino + rest), rel=3e-3)
    assert s.yukawa_masses[BOTTOM] * (1 + s.delta_b) == pytest.approx(s.fermion_masses[BOTTOM])


def test_delta_b_follows_the_sign_of_mu_times_m3():
    delta = mass_spectrum(FUNNEL).delta_b
    assert delta > 0.2
    assert mass_spectrum(FUNNEL.replace(mu=-1500)).delta_b == pytest.approx(-delta, rel=0.01)
    mirrored = FUNNEL.replace(mu=-1500, m2=-800, a_t=-1000)  # the same model, rephased
    assert mass_spectrum(mirrored).delta_b == pytest.approx(delta, rel=1e-12)


def test_delta_b_near_minus_one_is_flagged_and_then_refused():
    outcomes = set()
    for mu in np.arange(-2000, -6000, -10):
        try:
            spectrum = mass_spectrum(FUNNEL.replace(mu=mu))
        except UnphysicalModel as error:
            outcomes.add(error.cause)
        else:
            flagged = any("bottom Yukawa" in warning for warning in spectrum.warnings)
            coupling = abs(spectrum.yukawa_masses[BOTTOM]) / SM.vevs(50)[0]
            assert flagged == (coupling**2 > 4 * math.pi)
            outcomes.add(flagged)
    assert outcomes == {False, True, "non-perturbative bottom Yukawa coupling"}


def test_matching_leaves_consistent_quartics_alone():
    for model in list(MODELS.values())[::10]:
        s = mass_spectrum(model)
        higgses = HiggsSector(s.m_h, s.m_H, s.m_hpm, s.alpha)
        matched = matched_quartics(s.physics.sm, s.tan_beta, s.m_a, higgses, s.quartics)
        assert matched == pytest.approx(s.quartics, abs=1e-10)
