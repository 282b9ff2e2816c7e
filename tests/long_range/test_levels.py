"""The bound levels of one pair: against closed forms, detailed balance and BSFfast."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import eval_genlaguerre, gamma

import relic_core as rc
from relic_core.long_range.binding.cascade import annihilation_rates, level_rates
from relic_core.long_range.binding.dipoles import (
    GLUON,
    PHOTON,
    bohr_momenta,
    capture_spectra,
    transition_rates,
)
from relic_core.long_range.binding.effect import HIGHEST_LEVEL
from relic_core.long_range.binding.levels import colour_channels_of, spin_systems_of
from relic_core.long_range.strong import strong_coupling_of
from tests.reference import read_table

STRONG, ALPHA = strong_coupling_of(rc.MODERN), 1 / 128.9
STOPS, GLUINOS = ("stop1", "stop1*"), ("gluino", "gluino")
alpha_s = rc.MODERN.strong_coupling


def levels_of(pair, mass, highest, spin=0):
    _, channels, levels = spin_systems_of(pair, highest)[spin]
    return levels, channels, bohr_momenta(levels, channels.casimirs[0], mass / 2, STRONG)


def place_of(levels, n, ell, channel=0):
    return int(((levels.n == n) & (levels.ell == ell) & (levels.channel == channel)).argmax())


def hydrogen(n, ell, kappa, r):
    norm = math.sqrt((2 * kappa) ** 3 * gamma(n - ell) / (2 * n * gamma(n + ell + 1)))
    rho = 2 * kappa * r
    return norm * np.exp(-rho / 2) * rho**ell * eval_genlaguerre(n - ell - 1, 2 * ell + 1, rho)


def thermal_rates(system, mass, at_rest, x, photon_coupling=0.0, decay=0.0):
    temperatures = mass / np.atleast_1d(x).astype(float)
    span = temperatures.min(), temperatures.max()
    bound = level_rates(system, mass / 2, STRONG, span, 1e-5)
    highest_n = np.full(len(temperatures), np.inf)
    rates = annihilation_rates(
        bound, system.levels, photon_coupling, at_rest, decay, temperatures, highest_n
    )
    return bound, rates


@pytest.mark.parametrize("colours", [(3, -3, False), (3, 3, True), (8, 3, False), (8, 8, True)])
def test_the_dipoles_add_up_to_their_casimir(colours):
    """(T₁ − T₂)²/4 = (C₁ + C₂ − 2 T₁·T₂)/4."""
    channels, own = colour_channels_of(*colours), {3: 4 / 3, -3: 4 / 3, 8: 3}
    expected = channels.sizes * (own[colours[0]] + own[colours[1]] - 2 * channels.casimirs) / 4
    assert channels.dipoles.sum(axis=1) == pytest.approx(expected)
    assert channels.sizes.sum() == abs(colours[0] * colours[1])


def test_gluinos_have_the_s_levels_that_pauli_allows():
    """The spin 0 has the singlet and the symmetric octet, and the spin 1 the antisymmetric one."""
    found = {
        (spin_states, channels.sizes[channel], channels.symmetries[channel])
        for spin_states, channels, levels in spin_systems_of(GLUINOS, 4)
        for channel in levels.channel[levels.ell == 0]
    }
    assert found == {(1, 1, 1), (1, 8, 1), (3, 8, -1)}
    assert spin_systems_of(("stop1", "stop1"), 4) == ()  # their antitriplet has no s wave


@pytest.mark.parametrize(
    ("pair", "bound", "free", "colour"), [(STOPS, 4 / 3, -1 / 6, 4 / 3), (GLUINOS, 3, 3 / 2, 3)]
)
def test_capture_into_the_ground_state(pair, bound, free, colour):
    """The closed form for two Coulomb strengths, ζ = α/v, as in Harz and Petraki (2018).

    They have the velocity form of the dipole, to which the three-gluon vertex adds.
    """
    mass, v = 2e4, np.geomspace(0.01, 0.5, 9)
    levels, channels, kappas = levels_of(pair, mass, 1)
    k, alpha_b = mass * v / 2, 2 * kappas[0] / mass
    assert alpha_b == pytest.approx(bound * alpha_s(kappas[0]), rel=1e-6)
    slowest = levels_of(pair, mass, 2)[2].min() if free > 0 else 0.0
    zeta_s = free * np.array([alpha_s(q) for q in np.hypot(k, slowest)]) / v
    zeta_b, omega = alpha_b / v, mass * (alpha_b**2 + v**2) / 4
    overlap = 2 * np.pi * zeta_s / -np.expm1(-2 * np.pi * zeta_s) * (1 + zeta_s**2)
    overlap *= zeta_b**4 * np.exp(-4 * zeta_s * np.arctan(1 / zeta_b)) / (1 + zeta_b**2) ** 3
    couplings = np.array([alpha_s(w) for w in omega]) * alpha_b * (2 - zeta_s / zeta_b) ** 2
    expected = 2**7 * np.pi / 3 * colour * couplings * overlap / mass**2 * 4
    ours = capture_spectra(levels, channels, kappas, mass / 2, k, STRONG)[0]
    assert ours == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("n", "ell"), [(3, 1), (7, 4), (HIGHEST_LEVEL, 0)])
def test_capture_into_excited_levels_against_scipy(n, ell):
    mass, k = 1e5, 900.0
    levels, channels, kappas = levels_of(STOPS, mass, n)
    place = place_of(levels, n, ell)
    kappa, eta = kappas[place], alpha_s(k) * mass / (12 * k)

    def dipole(wave):
        def slopes(rho, y):
            force = wave * (wave + 1) / rho**2 + 2 * eta / rho - 1
            return y[1], force * y[0], y[0] * hydrogen(n, ell, kappa / k, rho) * rho**2

        gamow = 2**wave * np.exp(-np.pi * eta / 2) * abs(gamma(wave + 1 + 1j * eta))
        start = gamow / gamma(2 * wave + 2) * np.array([1e-6, wave + 1, 0]) * 1e-6**wave
        end = (3 * n + 30) * k / kappa
        solution = solve_ivp(
            slopes, (1e-6, end), start, "DOP853", rtol=1e-9, atol=1e-60, first_step=1e-8
        )
        return solution.y[2, -1] / k**2.5

    squared = (ell + 1) * dipole(ell + 1) ** 2 + (ell * dipole(ell - 1) ** 2 if ell else 0)
    omega = (k**2 + kappa**2) / mass
    expected = (4 / 3) ** 2 * alpha_s(omega) * omega**3 * 4 * np.pi * squared
    ours = capture_spectra(levels, channels, kappas, mass / 2, np.array([k]), STRONG)[place, 0]
    assert ours == pytest.approx(expected, rel=5e-4)


def test_hydrogen_has_its_lifetimes():
    """2p → 1s takes 1.596 ns, and 3d → 2p has 6.47 × 10⁷/s (Bethe and Salpeter, table 15)."""
    levels, channels, _ = levels_of(STOPS, 1000.0, 3)
    mu, alpha, hbar = 0.51072e-3, 1 / 137.036, 6.58212e-25
    rates = (
        transition_rates(levels, channels, mu * alpha / levels.n, mu, STRONG)[PHOTON] * alpha / hbar
    )
    assert 3 / rates[place_of(levels, 2, 1), 0] == pytest.approx(1.596e-9, rel=1e-3)
    assert rates[place_of(levels, 3, 2), place_of(levels, 2, 1)] / 5 == pytest.approx(6.47e7, 2e-3)


def test_gluon_transitions_against_scipy():
    mass = 1e5
    levels, channels, kappas = levels_of(GLUINOS, mass, HIGHEST_LEVEL)
    a, b = place_of(levels, 9, 2), place_of(levels, 6, 1, channel=1)
    rates = transition_rates(levels, channels, kappas, mass / 2, STRONG)[GLUON]

    def integrand(r):
        return hydrogen(9, 2, kappas[a], r) * hydrogen(6, 1, kappas[b], r) * r**3

    dipole, omega = (
        quad(integrand, 0, 50 / kappas[a], limit=200)[0],
        np.ptp(kappas[[a, b]] ** 2) / mass,
    )
    coupling = alpha_s(omega) / (1 + omega**-4)
    assert rates[a, b] == pytest.approx(4 / 3 * 3 * coupling * omega**3 * 2 * dipole**2, rel=1e-5)


@pytest.mark.parametrize(("pair", "spin"), [(STOPS, 0), (GLUINOS, 0), (GLUINOS, 1)])
def test_detailed_balance(pair, spin):
    """If annihilation is slow, capture, ionisation and transitions leave Saha's densities."""
    mass, x = 3000.0, np.array([15, 100])
    system = spin_systems_of(pair, 6)[spin]
    at_rest = np.full(len(system.channels.sizes), 1e-18)
    bound, rates = thermal_rates(system, mass, at_rest, x, photon_coupling=0.1)
    saha = (4 * np.pi * x / mass**2) ** 1.5 * np.exp(bound.energies[:, None] * x / mass)
    assert rates.sum(axis=0) == pytest.approx(1e-18 * bound.states * bound.densities @ saha, 1e-5)


def test_one_level_shares_its_pairs_between_its_three_ends():
    mass, x, system = 1000.0, 200, spin_systems_of(STOPS, 1)[0]
    bound, ((capture,), _) = thermal_rates(system, mass, np.array([1e9, 0]), x)
    ionisation = (
        capture * (mass**2 / x / (4 * np.pi)) ** 1.5 * np.exp(-bound.energies[0] * x / mass)
    )
    rate = thermal_rates(system, mass, np.array([3e-8, 0]), x, decay=0.002)[1][0, 0]
    annihilation = 3e-8 * bound.densities[0]
    assert rate == pytest.approx(capture * annihilation / (annihilation + ionisation + 0.002))


# Below T = 0.3 GeV neither program is to be trusted, and each ends its α_s in its own way.
BSFFAST = [r for r in read_table("bound_state_rates.csv") if float(r["mass"]) > 0.3 * float(r["x"])]


@pytest.mark.parametrize("row", BSFFAST, ids=lambda row: "-".join(row.values()))
def test_against_bsffast(row):
    """Its levels annihilate into gluons only."""
    mass, x = float(row["mass"]), float(row["x"])
    charge = 2 / 3 if row["partner"] == "stop1" else 1 / 3
    at_rest = np.array([4 / 3 * np.pi * (alpha_s(mass) / mass) ** 2, 0])
    system = spin_systems_of(STOPS, HIGHEST_LEVEL)[0]
    rate = thermal_rates(system, mass, at_rest, x, ALPHA * charge**2)[1][0, 0] / 9
    assert rate == pytest.approx(float(row["sigma_v"]), rel=0.03 if mass / x > 0.9 else 0.06)


def test_each_temperature_has_its_own_levels():
    """Four are solved at once, and must not feel the levels of their neighbours."""
    temperatures, highest_n = np.geomspace(100, 1, 7), np.array([2, 9, 0, 4, 12, 3, 6.0])
    at_rest = np.array([1e-7, 0, 3e-8, 0, 0])

    def rates(highest, places):
        system = spin_systems_of(GLUINOS, highest)[0]
        bound = level_rates(system, 1000.0, STRONG, (1.0, 100.0), 1e-3)
        conditions = temperatures[places], highest_n[places]
        return annihilation_rates(bound, system.levels, 0.0, at_rest, 0.0, *conditions)

    alone = np.hstack([rates(max(int(n), 1), [t]) for t, n in enumerate(highest_n)])
    assert rates(12, slice(None)) == pytest.approx(alone, rel=1e-9, abs=0)
    assert not alone[:, 2].any()
