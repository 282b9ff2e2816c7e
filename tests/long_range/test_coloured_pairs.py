"""Squarks and gluinos in Ωh²: their bound states, and their Coulomb factors."""

import math
import pickle

import numpy as np
import pytest

import relic_core as rc
from relic_core.annihilation.rates import AnnihilationRates
from relic_core.cosmology.contributions import summed_by
from relic_core.long_range.binding import at_rest, effect
from relic_core.long_range.binding.effect import bound_states_of
from relic_core.long_range.coulomb_factors import coulomb_factors_of
from tests.long_range.models import coloured, modern
from tests.reference import read_table

STOP, GLUINO = coloured(1000, m_u3=1002), coloured(2500, m3=2650)
SEVERAL = coloured(1500, m_q3=1530, m_u3=1540, m3=1600)


def omega(model, **options):
    return rc.relic_density(model, **options).omega_h2


def ratio(model, **options):
    return omega(model, **options) / omega(model, without="bound_states", **options)


def level_sigma_v(model, pair):
    """{(2S + 1, channel, final state): σv of a level, in units of π α_s²/m²}, and α_s."""
    theory = rc.relic_density(model).theory
    found = at_rest.annihilations_of(AnnihilationRates(theory, 1e-3), [pair])[pair]
    mass = theory.spectrum.masses[pair[0]]
    alpha_s = theory.spectrum.physics.strong_coupling(mass)
    unit = math.pi * (alpha_s / mass) ** 2
    return summed_by((a[:3], a.sigma_v / unit) for a in found), alpha_s


@pytest.mark.parametrize(
    "row", read_table("bound_states.csv"), ids=lambda r: r["m1"] + r["partner"]
)
def test_against_bsffast(row, monkeypatch):
    """Its levels annihilate into gluons only, and so do ours here, unless they are a sbottom's."""
    model = coloured(**{name: float(row[name]) for name in ("m1", "m_u3", "m_d3") if row[name]})
    if row["partner"] == "stop1":
        assert 0.8 < ratio(model) / float(row["ratio"]) < 0.9  # with WW, ZZ and hh
        level_of = at_rest._s_level_of
        monkeypatch.setattr(at_rest, "_s_level_of", lambda p: p.final == ("g", "g") and level_of(p))
    assert ratio(model) == pytest.approx(float(row["ratio"]), rel=0.02)


def test_a_right_handed_stop_annihilates_into_gluons_and_the_higgs_doublet():
    """The quartic coupling λ = y_t² − g′²/3 gives 6λ²/(32πm²), as WW : ZZ : hh = 2 : 1 : 1."""
    model = coloured(5000, m_u3=5010, a_t=2000)
    rates, alpha_s = level_sigma_v(model, ("stop1", "stop1*"))
    spectrum = rc.relic_density(model).theory.in_amplitudes
    sm = spectrum.physics.sm
    top = spectrum.physics.qcd.running_masses(2 * spectrum.m_chi)[4]
    quartic = sm.g**2 * ((top / sm.m_w) ** 2 / 2 - sm.sin2_theta_w / (1 - sm.sin2_theta_w) / 3)
    doublet = 6 * quartic**2 / (32 * math.pi**2 * alpha_s**2)
    assert rates[1, 0, ("g", "g")] == pytest.approx(4 / 3, rel=1e-4)
    ours = [rates[1, 0, final] for final in (("W+", "W-"), ("Z", "Z"), ("h", "h"))]
    assert ours == pytest.approx([doublet / 2, doublet / 4, doublet / 4], rel=0.1)


def test_gluinos_annihilate_as_published():
    """Γ = 18, 9/2 and, for each quark, 1 times π α_s² |ψ(0)|²/m²."""
    rates, _ = level_sigma_v(modern(m1=2500, m3=2650), ("gluino", "gluino"))
    assert rates.pop((1, 0, ("g", "g"))) == pytest.approx(18, rel=1e-4)
    assert rates.pop((1, 2, ("g", "g"))) == pytest.approx(9 / 2, rel=1e-4)
    assert rates == pytest.approx({(3, 1, (q, f"{q}_bar")): 1 for q in "udcstb"}, rel=0.01)


def test_the_weight_in_sigma_v():
    """Half the square of the squarks' share in equilibrium, times BSFfast's rate for 1 TeV."""
    model, x = coloured(990, m_d3=999.67), 100
    on, off = (rc.relic_density(model, without=names) for names in ([], ["bound_states"]))
    mass = on.spectrum.masses["sbottom1"]
    squarks = 6 * (mass / 990) ** 1.5 * math.exp((on.spectrum.m_chi - mass) * x / mass)
    added = (on.sigma_v(mass / x) - off.sigma_v(mass / x)) / 1.1673e-17
    assert added == pytest.approx((squarks / (2 + squarks)) ** 2 / 2 * 5.8376e-08, rel=0.03)


@pytest.mark.parametrize("model", [STOP, GLUINO, SEVERAL])
def test_rtol_is_honest_and_the_parts_add_up(model):
    exact, result = rc.relic_density(model, rtol=2e-5), rc.relic_density(model)
    temperatures = result.spectrum.m_chi / np.array([20, 150, 2000])
    assert omega(model, rtol=0.03) == pytest.approx(exact.omega_h2, rel=0.03)
    assert result.omega_h2 == pytest.approx(exact.omega_h2, rel=1e-3)
    assert result.sigma_v(temperatures) == pytest.approx(exact.sigma_v(temperatures), rel=1e-3)
    for by in ("initial", "final"):
        parts = result.sigma_v_breakdown(temperatures, by).values()
        assert sum(parts) == pytest.approx(result.sigma_v(temperatures), rel=2e-4)
    assert sum(channel.share for channel in result.channels) == pytest.approx(1)
    assert pickle.loads(pickle.dumps(result)).channels == result.channels
    assert (
        result.omega_h2_no_coann
        == rc.relic_density(model, without="bound_states").omega_h2_no_coann
    )


def test_different_partners_bind_to_each_other():
    on, off = (rc.relic_density(SEVERAL, without=names) for names in ([], ["bound_states"]))
    on, off = (result.sigma_v_breakdown(1500 / 40) for result in (on, off))
    gains = {pair for pair in on if on[pair] > 1.02 * off[pair]}
    assert {"stop1 stop1*", "stop1 sbottom1*", "gluino stop1", "gluino gluino"} <= gains
    assert not {"stop1 stop1", "n1 stop1"} & gains


def test_a_squark_that_decays_leaves_less_time_to_annihilate(monkeypatch):
    """Once ionisation has ended, a level that is fed at the rate R annihilates R Γ/(Γ + 2Γ_q̃)."""
    model, x = coloured(1000, m_d3=1040), np.array([1200.0])
    rates = AnnihilationRates(rc.relic_density(model).theory, 1e-3)
    monkeypatch.setattr(effect, "HIGHEST_LEVEL", 1)
    monkeypatch.setattr(effect, "_FIRST_LEVELS", 1)
    decaying = bound_states_of(rates, 1e-3).sigma_v(x, np.array([1e-300]))
    monkeypatch.setattr(effect.BoundStates, "_width", lambda *_: 0.0)
    stable = bound_states_of(rates, 1e-3).sigma_v(x, np.array([1e-300]))

    alpha_s, kappa = rc.MODERN.strong_coupling, 80.0
    for _ in range(9):
        kappa = 1040 / 2 * 4 / 3 * alpha_s(kappa)
    width = 4 / 3 * alpha_s(1040) ** 2 * kappa**3 / 1040**2
    decay = 2 * rc.compute_decays(model)["sbottom1"].width
    assert decay > width / 2
    assert decaying / stable == pytest.approx(width / (width + decay), rel=0.02)


@pytest.mark.parametrize(("name", "low", "high"), [("m_d3", 1040, 1400), ("m3", 1200, 1700)])
def test_the_effect_fades_smoothly_with_the_gap(name, low, high):
    """A jump would stand out from its neighbours in the fourth differences."""
    effects = np.log(
        [ratio(coloured(1000, m_e3=1300, **{name: v})) for v in np.linspace(low, high, 40)]
    )
    assert effects[0] < -0.02
    assert abs(effects[-1]) < 1e-4
    assert np.abs(np.diff(effects, 4)).max() / 3 < 1.5e-3


def test_warnings():
    def warns(model, words):
        return any(words in warning for warning in rc.relic_density(model).warnings)

    mixed = modern(m1=1000, m_q3=1260, m_u3=1260, a_t=3300, mu=3000, m3=2500)
    assert warns(mixed, "force of h")
    assert warns(coloured(1000, m3=1000.5), "QCD transition")
    assert warns(coloured(12_000, m3=12_050), "excited levels")
    assert not warns(coloured(3000, m3=3100), "excited levels")
    assert not any(warns(STOP, words) for words in ("force of h", "QCD transition", "ound states"))


@pytest.mark.parametrize(
    ("pair", "casimir", "charges", "ell"),
    [
        (("stop1", "stop1*"), -4 / 3, -4 / 9, 0),
        (("stop1", "stop1"), 1 / 3, 4 / 9, 0),
        (("stop1", "stop1"), -2 / 3, 4 / 9, 1),
    ],
)
@pytest.mark.parametrize("scale", [1, 2])
def test_each_wave_has_its_coulomb_factor(pair, casimir, charges, ell, scale):
    """Two stops are symmetric, so their sextet has an s wave and their antitriplet a p wave."""
    physics = rc.MODERN.replace(scale=scale)
    theory = rc.relic_density(STOP.replace(physics=physics)).theory
    rates, mass = AnnihilationRates(theory, 1e-3), theory.spectrum.masses["stop1"]
    is_own = (np.abs(rates.forces[2] - casimir) < 1e-6) & [
        each == pair for each in rates.pair_of_term
    ]
    term, p = np.flatnonzero(is_own & (rates.thresholds == 2 * mass))[:1], np.geomspace(5, 150, 4)
    bohr = 50.0
    for _ in range(20):
        bohr = mass / 2 * abs(casimir) * physics.strong_coupling(bohr)
    alpha_s = np.array([physics.strong_coupling(q) for q in np.hypot(p, bohr)])
    energy = np.hypot(p, mass)
    y = -(casimir * alpha_s + charges * physics.sm.alpha_em) * (energy**2 + p**2) / (2 * p * energy)
    expected = 2 * np.pi * y / -np.expm1(-2 * np.pi * y) * (1 + ell * y**2)
    factors = coulomb_factors_of(rates)(term, 2 * energy[None])[0]
    assert factors == pytest.approx(expected, rel=2e-3)


def test_a_higgs_pole_is_not_taken_for_a_p_wave():
    """The singlet's s wave rises steeply towards the pole of H, and keeps its factor."""

    def factors(m_a):
        model = coloured(1000, m_u3=1002, m_a=m_a, mu=3000, m_q3=2000, tan_beta=3, a_t=1000)
        theory = rc.relic_density(model).theory
        rates, mass = AnnihilationRates(theory, 1e-3), theory.spectrum.masses["stop1"]
        term = np.flatnonzero((rates.forces[2] < -1.3) & (rates.thresholds == 2 * mass))[:1]
        sqrt_s = 2 * mass + np.array([[1.0, 5.0, 10.0, 20.0]])
        return mass, rates(term, sqrt_s)[0], coulomb_factors_of(rates)(term, sqrt_s)[0]

    mass, far_rates, far = factors(2e4)
    _, near_rates, near = factors(2 * mass + 20)
    assert near_rates[-1] / near_rates[0] > 1.3 * far_rates[-1] / far_rates[0]
    assert near == pytest.approx(far, rel=0.01)


def test_a_stop_whose_slow_pairs_are_strongly_enhanced_meets_rtol():
    model = rc.Model(
        -541.4136,
        -1699.726,
        29.90827,
        288.8741,
        4115.204,
        m1=261.2475,
        physics="modern",
        m3=-1378.551,
        m_u3=218.4267,
    )
    for without in ([], ["bound_states"]):
        exact = omega(model, rtol=1e-6, without=without)
        assert omega(model, without=without) == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize(("name", "partner"), [("m_d3", "sbottom1"), ("m3", "gluino")])
@pytest.mark.parametrize("gap", [1e-6, 0.1, 5.0, 200.0])
def test_no_level_or_temperature_that_matters_is_dropped(name, partner, gap):
    spectrum = rc.compute_spectrum(coloured(2000, **{name: 2100}))
    value = 2100 + gap - (spectrum.masses[partner] - spectrum.m_chi)
    while True:  # the gap is not quite linear in the soft mass
        try:
            result = rc.relic_density(coloured(2000, **{name: value}))
            break
        except rc.UnphysicalModel:
            value += 1e-3
    states, x = (
        bound_states_of(AnnihilationRates(result.theory, 1e-3), 1e-3),
        np.geomspace(3, 1e8, 60),
    )
    everything = states.sigma_v(x, np.zeros(len(x)))
    assert everything.max() > 0
    for tolerance in (1e-2 * everything, np.full(len(x), 1e-12)):
        assert (
            np.abs(states.sigma_v(x, tolerance) - everything) <= tolerance + 1e-4 * everything
        ).all()


def all_squarks(mass):
    """Their bound states, with the gluino's."""
    soft = dict.fromkeys(("m_q1", "m_u1", "m_d1", "m_u3", "m3"), 1.08 * mass)
    theory = rc.relic_density(coloured(mass, **soft), without="bound_states").theory
    return bound_states_of(AnnihilationRates(theory, 1e-3), 1e-3)


def test_pairs_of_nearly_equal_mass_can_share_their_levels(monkeypatch):
    states, x = all_squarks(2000), np.geomspace(10, 1000, 5)
    shared = states.sigma_v_by_process(x, np.zeros(len(x)))
    monkeypatch.setattr(effect, "_SAME_MASS", 1e-12)
    apart = states.sigma_v_by_process(x, np.zeros(len(x)))
    assert shared.keys() == apart.keys()
    assert 0 < max(np.abs(shared[process] / apart[process] - 1).max() for process in apart) < 1e-3


@pytest.mark.parametrize("mass", [300, 5000])
def test_no_system_exceeds_the_limit_from_sahas_equation(mass):
    states, x = all_squarks(mass), np.geomspace(3, 1000, 8)
    states.sigma_v(x, np.zeros(len(x)))  # which finds the annihilations
    systems = [system for pair in states._annihilations for system in states._systems_of(pair)]
    temperatures, highest_n = mass / x, np.full((len(systems), len(x)), 12.0)
    for place, rates in states._solve(systems, temperatures, highest_n).items():
        s = systems[place]
        saha = (2 * np.pi / (s.mu * temperatures)) ** 1.5 * np.exp(s.binding / temperatures)
        assert (rates.sum(axis=0) <= s.widest * saha).all()
