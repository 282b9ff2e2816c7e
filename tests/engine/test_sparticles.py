"""Sfermion and gluino coannihilation: closed forms, gauge invariance, and the whole calculation."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy.special import kve

import relic_core as rc
from relic_core.annihilation import amplitudes, propagators
from relic_core.annihilation.diagrams import Topology, processes_of
from relic_core.annihilation.dirac import sum_of_squares
from relic_core.annihilation.exchanges import LINE, fill_lines
from relic_core.annihilation.kinematics import kinematics, mandelstam_t, mandelstam_u
from relic_core.annihilation.pairs import FAMILIES, pairs_of
from relic_core.annihilation.tables import STRUCTURES, is_even, table_of
from relic_core.compiled.lanes import Complex
from relic_core.cosmology.constants import CM3_PER_S
from relic_core.interactions.particles import PARTICLES
from relic_core.interactions.theory import theory_of
from relic_core.model.masses import mass_spectrum
from tests.engine.helpers import (
    LIKE_MICROMEGAS,
    gauge_invariant_theory,
    mass_of,
    momentum,
    w_by_final_state,
)
from tests.reference import DATA

BINO = rc.Model(mu=2500, m2=1500, m1=500, tan_beta=10, m_a=3000, m0=4000, physics="modern")
STAU, STOP, GLUINO = BINO.replace(m_e3=505), BINO.replace(m_u3=520), BINO.replace(m3=560)
SQUARKS = GLUINO.replace(m_q1=550, m_u1=550, m_d1=550, m_q3=570, m_u3=590, m_d3=560, mu=900)
TREE = rc.Model(mu=420, m2=310, tan_beta=7, m_a=260, m0=600, a_t=900, a_b=-500)
FAMILY_PAIRS = [
    ("electroweakinos", "staus"),
    ("electroweakinos", "stops and sbottoms"),
    ("gluino", "gluino"),
    ("gluino", "stops and sbottoms"),
    ("staus", "staus"),
    ("stops and sbottoms", "stops and sbottoms"),
]


def cross_section(theory, pair, final, beta):
    mass = mass_of(theory, pair[0])
    sqrt_s = 2 * mass / math.sqrt(1 - beta**2)
    w = w_by_final_state(theory, pair, sqrt_s, rtol=1e-7)[final]
    return w / (4 * momentum(sqrt_s, mass, mass) * sqrt_s), sqrt_s**2


@pytest.mark.parametrize("beta", [0.05, 0.5, 0.95])
def test_closed_forms_of_qcd(beta):
    """The pair production of Beenakker et al., Nucl. Phys. B492 (1997) 51, by detailed balance."""
    theory = gauge_invariant_theory(TREE.replace(m0=1e6, a_t=0, a_b=0, mu=3000))
    log, r = math.log((1 - beta) / (1 + beta)), (1 - beta**2) / 4  # r = m²/s
    strong = math.pi * 0.118**2
    # Each case: σ of the reverse process × s / πα_s², and the ratio of states and symmetry factors.
    for pair, final, produced, balance in [
        (
            ("stop1", "stop1*"),
            "g g",
            beta * (5 / 48 + 31 / 24 * r) + (2 / 3 * r + r**2 / 6) * log,
            16**2 / 2 / 9,
        ),
        (
            ("gluino", "gluino"),
            "g g",
            -beta * (3 + 51 / 4 * r) + (-9 / 4 - 9 * r + 9 * r**2) * log,
            1,
        ),
        (("gluino", "gluino"), "d d_bar", beta * (8 / 9 + 16 / 9 * r), 2 * 6**2 / 16**2),
    ]:
        sigma, s = cross_section(theory, pair, final, beta)
        assert sigma == pytest.approx(strong / s * produced * balance / beta**2, rel=1e-4), pair


@pytest.mark.parametrize(
    ("pair", "weights"),
    [
        (("stop1", "stop1*"), {-4 / 3: 2 / 7, 1 / 6: 5 / 7}),
        (("gluino", "gluino"), {-3: 1 / 6, -3 / 2: 1 / 3, 1: 1 / 2}),
    ],
)
def test_colour_channels_into_two_gluons_at_rest(pair, weights):
    theory = gauge_invariant_theory(TREE)
    rates = dict.fromkeys(weights, 0.0)
    for number, process in enumerate(processes_of(pair)):
        if process.final == ("g", "g"):
            casimir = min(weights, key=lambda c: abs(c - process.casimir))
            assert casimir == pytest.approx(process.casimir)
            rates[casimir] += squared(theory, pair, number, 2.000001 * mass_of(theory, pair[0]))
    assert {c: rate / sum(rates.values()) for c, rate in rates.items()} == pytest.approx(
        weights, rel=1e-4
    )


def squared(theory, pair, number, sqrt_s, gauge_leg=None, cos_theta=0.37):
    """Σ|M|² at one angle, from the engine's formulas run on plain numbers.

    With `gauge_leg`, that vector's polarisation is replaced by its momentum over its energy.
    """
    table = table_of((pair,), False)
    row = table.process_rows.view(np.recarray)[number]
    process, lines = (
        processes_of(pair)[number],
        np.zeros(table.most_diagrams, LINE).view(np.recarray),
    )
    couplings, diagrams = (
        table.couplings.values(theory.inputs),
        table.diagram_rows.view(np.recarray),
    )
    fill_lines.py_func(row, diagrams, theory.masses, theory.widths, couplings, lines)
    masses = tuple(float(mass_of(theory, name)) for name in pair + process.final)
    kin = kinematics(float(sqrt_s), 0.0, 0.0, masses)
    sums = dict.fromkeys([*Topology, "time"], propagators.empty_sum())
    for diagram, line in zip(process.diagrams, lines.tolist(), strict=False):
        products, mass, kind = (
            [Complex(z.real, z.imag) for z in line[:4]],
            line[4],
            diagram.topology,
        )
        if kind is Topology.CONTACT:
            sums[Topology.S_MATTER] = propagators.add_contact(sums[Topology.S_MATTER], products)
        elif kind.is_s_channel:
            sums[kind] = propagators.add_s_channel(sums[kind], kin, 0.0, mass, 0.0, products)
            if kind is Topology.S_VECTOR and mass:
                sums["time"] = propagators.add_time_component(sums["time"], kin, mass, 0, products)
        else:
            q2 = (mandelstam_t if kind is Topology.T else mandelstam_u)(kin, cos_theta)
            sums[kind] = propagators.add_exchange(sums[kind], q2, mass**2, 0.0, products)

    class Gauged(amplitudes.Scattering):
        def polarisations(self, particle):
            if particle != gauge_leg:
                return super().polarisations(particle)
            return [(self.k3 if particle == 3 else self.k4) / kin.energies[particle - 1]]

    spins = STRUCTURES[row.structure]
    order = Topology.S_MATTER, Topology.S_VECTOR, "time", Topology.T, Topology.U
    exchanges = amplitudes.Exchanges(*(sums[kind] for kind in order))
    return sum_of_squares(amplitudes.formula_for(spins)(Gauged(kin, cos_theta, spins), exchanges))


@pytest.mark.parametrize("families", FAMILY_PAIRS, ids=" with ".join)
def test_ward_identities_of_gluons_and_photons(families):
    theory, checked = gauge_invariant_theory(TREE), 0
    for pair in pairs_of(*families):
        for number, process in enumerate(processes_of(pair)):
            sqrt_s = 1.3 * sum(mass_of(theory, name) for name in pair + process.final)
            for leg, name in enumerate(process.final, 3):
                if name in ("g", "gamma"):
                    physical = squared(theory, pair, number, sqrt_s)
                    assert squared(theory, pair, number, sqrt_s, leg) < 1e-18 * physical, process[
                        :2
                    ]
                    checked += 1
    assert checked >= 8


@pytest.mark.parametrize(
    "pair",
    [("n1", "n3"), ("c1+", "c1-"), ("n2", "gluino"), ("stop1", "stop1*"), ("stau1", "stau1*")],
    ids=" ".join,
)
def test_cp_makes_a_process_even_in_the_angle(pair):
    theory, lopsided = gauge_invariant_theory(TREE), {True: [], False: []}
    for number, process in enumerate(processes_of(pair)):
        sqrt_s = 1.3 * sum(mass_of(theory, name) for name in pair + process.final)
        forward, backward = (squared(theory, pair, number, sqrt_s, None, c) for c in (0.6, -0.6))
        lopsided[is_even(pair, process.final)].append(
            abs(forward - backward) / (forward + backward or 1)
        )
    assert max(lopsided[True]) < 1e-9
    assert max(lopsided[False], default=1) > 0.01


@pytest.mark.parametrize("source", ["tree level", "sbottom_06", "mixed_stau_15"])
def test_rates_stay_bounded_at_high_energy(source):
    """Also for files whose loop-corrected masses break the relations of SU(2)."""
    if source == "tree level":
        theory = gauge_invariant_theory(TREE)
    else:
        theory = theory_of(rc.read_slha(DATA / "slha_coannihilation" / f"{source}.slha"))
        theory = theory._replace(widths=np.zeros_like(theory.widths))
    sqrt_s = 100 * theory.masses.max()
    for pair in itertools.chain(*(pairs_of(*families) for families in FAMILY_PAIRS)):
        low, high = (w_by_final_state(theory, pair, energy) for energy in (sqrt_s, 5 * sqrt_s))
        total = sum(low.values())
        assert total < 100
        for final, w in low.items():  # forward peaks add a logarithm
            assert high.get(final, 0) < 2 * w + 1e-4 * total, (pair, final)


def test_the_coupling_to_h_follows_the_mixing_and_not_a():
    spectrum = rc.read_slha(DATA / "slha_coannihilation" / "mixed_stop_05.slha")
    other = spectrum.replace(trilinears=spectrum.trilinears * 0.7)
    rates = [w_by_final_state(theory_of(s), ("stop1", "stop1*"), 1050) for s in (spectrum, other)]
    assert rates[1]["h h"] == pytest.approx(rates[0]["h h"], rel=0.01)


def test_the_sign_of_the_gluino_mass_is_a_phase():
    flipped = SQUARKS.replace(mu=-900, m2=-1500, m1=-500, m3=-560)
    assert rc.relic_density(flipped).omega_h2 == pytest.approx(
        rc.relic_density(SQUARKS).omega_h2, rel=1e-6
    )


@pytest.mark.parametrize("model", [STAU, STOP, GLUINO], ids=["stau", "stop", "gluino"])
def test_the_thermal_average_counts_every_state(model):
    """Eq. 65, with the g_i of Edsjö, Schelke, Ullio and Gondolo (2003), integrated directly."""
    result = rc.relic_density(model, rtol=1e-5, without=["bound_states"])
    masses, m = result.spectrum.masses, result.spectrum.m_chi
    t, partner = m / 25, result.coannihilating[1]
    states = {"n1": 2, partner: {"stau1": 2, "stop1": 6, "gluino": 16}[partner]}
    weight = sum(
        g
        / 2
        * (masses[name] / m) ** 2
        * kve(2, masses[name] / t)
        * math.exp((m - masses[name]) / t)
        for name, g in states.items()
    )
    edges = [0, *(f.p_eff for f in result.features if f.p_eff < m), m]
    nodes, weights = np.polynomial.legendre.leggauss(60)
    integral = 0
    for low, high in itertools.pairwise(edges):
        root = (nodes + 1) / 2
        p = low + (high - low) * root**2
        z = 2 * np.hypot(p, m) / t
        integrand = p**2 * result.w_eff(p) * kve(1, z) * np.exp(2 * m / t - z)
        integral += (high - low) * (weights * root * integrand).sum()
    expected = CM3_PER_S * integral / (m**4 * t * weight**2)
    assert result.sigma_v(t) == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("model", [STAU, STOP, GLUINO, SQUARKS])
def test_rtol_and_the_breakdowns(model):
    result, exact = rc.relic_density(model), rc.relic_density(model, rtol=1e-6)
    assert result.omega_h2 == pytest.approx(exact.omega_h2, rel=1e-3)
    assert sum(channel.share for channel in result.channels) == pytest.approx(1)
    p_eff, t = np.array([100.0, 300.0]), np.array([20.0])
    for by in ("initial", "final"):
        assert sum(result.w_eff_breakdown(p_eff, by).values()) == pytest.approx(result.w_eff(p_eff))
    assert sum(result.sigma_v_breakdown(t).values()) == pytest.approx(
        result.sigma_v(t), rel=1e-9, abs=0
    )
    assert pickle.loads(pickle.dumps(result)).w_eff(300.0) == result.w_eff(300.0)


@pytest.mark.parametrize(("model", "effect"), [(STAU, "sfermions"), (GLUINO, "gluino")])
def test_without(model, effect):
    full, cut = rc.relic_density(model), rc.relic_density(model, without=[effect])
    assert cut.coannihilating == ("n1",)
    assert full.omega_h2 < cut.omega_h2 / 10
    assert full.omega_h2_no_coann == pytest.approx(cut.omega_h2, rel=1e-3)
    assert any("is not included" in warning for warning in cut.warnings)
    assert not any("is not included" in warning for warning in full.warnings)


def test_an_unknown_effect_is_named():
    with pytest.raises(ValueError, match="unknown effect 'squarks'; the effects are sfermions"):
        rc.relic_density(STAU, without=["squarks"])


@pytest.mark.parametrize(("name", "low", "high"), [("m3", 700, 1200), ("m_u3", 900, 1300)])
def test_no_jump_where_a_pair_switches_in(name, low, high):
    """A feeble bino, for which a cut on the Boltzmann factor alone would show."""
    model = BINO.replace(m0=3e4, mu=2e4, m_a=3e4, m2=8000, m3=9000)
    masses = np.linspace(low, high, 126)
    logs = np.log([rc.relic_density(model.replace(**{name: m})).omega_h2 for m in masses])
    assert np.abs(np.diff(logs, 3)).max() < 0.003


def test_slow_conversion_is_warned_of():
    def warns(m0):
        warnings = rc.relic_density(GLUINO.replace(m0=m0)).warnings
        return any("Chemical equilibrium" in warning for warning in warnings)

    # Ellis, Luo and Olive (2015) find that it fails from about 100 m_χ on.
    assert not warns(20 * 500)
    assert warns(400 * 500)


def test_a_real_exchanged_neutralino_is_not_counted_twice():
    """t̃ → tχ and χχ → A are a decay and a pole, and together no annihilation t̃χ → tA."""
    theory = theory_of(
        mass_spectrum(BINO.replace(m_u3=800, m_a=1030, mu=600)), without=frozenset(LIKE_MICROMEGAS)
    )
    neutralino = np.arange(len(theory.widths)) == PARTICLES["n1"].number

    def rate(width):
        changed = theory._replace(widths=np.where(neutralino, width, theory.widths))
        return w_by_final_state(changed, ("n1", "stop1"), 1330, rtol=1e-6).get("t A", 0)

    assert rate(0.002) == pytest.approx(rate(0.02), rel=0.02)


def test_every_state_has_a_symbol():
    for name in itertools.chain(*FAMILIES.values()):
        assert rc.pretty(PARTICLES[name].antiparticle) != PARTICLES[name].antiparticle
