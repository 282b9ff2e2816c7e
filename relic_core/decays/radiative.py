"""The loop decays χ⁰ → χ⁰ γ, g̃ → χ⁰ g and χ⁰ → g̃ g, which lead at small gaps, and h → γγ.

The parent splits into a fermion and a boson, one of which radiates, and they join again (Haber and
Wyler, Nucl. Phys. B323 (1989) 267). The loops are the parent's two-body decays, open or not. With
the amplitude ε*_μ ū₂ iσ^μν q_ν (σ_L P_L + σ_R P_R) u₁,

    Γ = (m₁² − m₂²)³ (|σ_L|² + |σ_R|²) / (16π m₁³).

The W is taken in the background Feynman gauge, in which its Goldstone boson is one more scalar of
mass m_W. The logarithms of very heavy squarks are not summed. Masses and widths are in GeV.
"""

import cmath
import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from relic_core.compiled.cache import stored
from relic_core.compiled.kernels import kernel, subroutine
from relic_core.decays.couplings import DecayCouplings, DecayVertices
from relic_core.decays.products import Widths, products
from relic_core.inputs.standard_model import BOTTOM, CHARGE, LOOP, TOP
from relic_core.interactions.couplings import CouplingTable
from relic_core.interactions.particles import NEUTRALINOS, PARTICLES, Spin
from relic_core.interactions.two_body import decays_of, vertex_of
from relic_core.model.higgs_gluons import quark_loop
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Complexes, Floats, Records

NEUTRAL_FERMIONS = (*NEUTRALINOS, "gluino")
# The numbers of the two particles in a loop, and the places of their couplings to the parent (1)
# and the daughter (2). `charge` is the fermion's, summed over colours.
_LOOP = np.dtype(
    [
        *((name, np.int64) for name in ("fermion", "boson", "is_vector", "l1", "r1", "l2", "r2")),
        ("charge", np.float64),
    ]
)
_REAL_PHOTONS_ALPHA = 1 / 137.036
_NODES, _WEIGHTS = leggauss(3)
_STEP, _TAILS = 0.6, 9.0  # of the trapezoidal rule in ln[w/(1 − w)]
# A loop is computed up to m₁² = m_F² + m_B² + this × 2 m_F m_B, short of its threshold. Beyond, it
# is only continued as 1/m₁²: the tree-level decay into its two particles is then far faster.
_BELOW_THRESHOLD = 0.8


@stored
def _loops(parent: str, daughter: str) -> tuple[Records, DecayVertices]:
    found = []
    for decay in decays_of(parent):
        fermion, boson = PARTICLES[decay[1]], PARTICLES[decay[2]]
        charge = fermion.charge / 3 * fermion.colours
        if "gluino" in (parent, daughter):  # Tr T^a T^b = ½ δ_ab, and its negative for an antiquark
            charge = fermion.colour / 6
        if charge and (second := vertex_of((daughter, *decay[1:]))):
            found.append((fermion, boson, vertex_of(decay), second, charge))
    found.sort(key=lambda loop: (loop[0].number, loop[1].number))  # each beside its conjugate
    vertices = [vertex for loop in found for vertex in loop[2:4]]
    table = CouplingTable(vertices)
    rows = [
        (f.number, b.number, b.spin is Spin.VECTOR, *table.places(one), *table.places(two), charge)
        for f, b, one, two, charge in found
    ]
    return np.array(rows, _LOOP), DecayVertices(table, vertices)


@subroutine
def _integrals(m1: float, m2: float, m_f: float, m_b: float) -> tuple[float, float, float, float]:
    """∫∫ dw dt / Δ over the unit square, with the weights w(1−w)t, w(1−w)(1−t), 1 − w and w.

    Δ = w m_B² + (1 − w) m_F² − w (1 − w) [t m₁² + (1 − t) m₂²].
    """
    highest = m_f**2 + m_b**2 + _BELOW_THRESHOLD * 2 * m_f * m_b
    first, second = min(m1**2, highest), min(m2**2, highest)
    falloff = first / m1**2
    log = 2 * math.log(m_f / m_b)
    ratio, growth = math.exp(min(log, 0.0) - _TAILS), math.exp(_STEP)  # w/(1 − w)
    with_m1 = with_m2 = on_fermion = on_boson = 0.0
    for _ in range(int((abs(log) + 2 * _TAILS) / _STEP) + 1):
        rest = 1 / (1 + ratio)  # 1 − w
        w, product = ratio * rest, ratio * rest**2
        for node in range(len(_NODES)):
            t = (1 + _NODES[node]) / 2
            delta = w * m_b**2 + rest * m_f**2 - product * (t * first + (1 - t) * second)
            part = falloff * _STEP * product * _WEIGHTS[node] / (2 * delta)
            with_m1, with_m2 = with_m1 + product * t * part, with_m2 + product * (1 - t) * part
            on_fermion, on_boson = on_fermion + rest * part, on_boson + w * part
        ratio *= growth
    return with_m1, with_m2, on_fermion, on_boson


@subroutine
def _dipole(
    l1: complex, r1: complex, l2: complex, r2: complex, one: float, two: float, flip: float
) -> complex:
    """A loop's part of σ_L, given the factors that go with m₁, with m₂ and with m_F."""
    return r2.conjugate() * (r1 * one + l1 * flip) + l2.conjugate() * l1 * two


@kernel
def _squared_dipoles(
    loops: Records, masses: Floats, couplings: Complexes, m1: float, m2: float
) -> float:
    """|σ_L|² + |σ_R|² in GeV⁻², without the factor (e/16π²)²."""
    left = right = 0j
    m_f = m_b = with_m1 = with_m2 = on_fermion = on_boson = -1.0
    for loop in loops:
        if masses[loop.fermion] != m_f or masses[loop.boson] != m_b:
            m_f, m_b = masses[loop.fermion], masses[loop.boson]
            with_m1, with_m2, on_fermion, on_boson = _integrals(m1, m2, m_f, m_b)
        l1, r1 = couplings[loop.l1], couplings[loop.r1]
        l2, r2 = couplings[loop.l2], couplings[loop.r2]
        if loop.is_vector:
            one, two = 2 * m1 * (with_m1 - on_boson), 2 * m2 * (with_m2 - on_boson)
            left += loop.charge * _dipole(l1, r1, l2, r2, one, two, 4 * m_f * on_boson)
            right += loop.charge * _dipole(r1, l1, r2, l2, one, two, 4 * m_f * on_boson)
            # The Goldstone boson's couplings follow from the W's, by the Ward identity.
            l1, r1 = (m_f * l1 - m1 * r1) / m_b, (m_f * r1 - m1 * l1) / m_b
            l2, r2 = (m_f * l2 - m2 * r2) / m_b, (m_f * r2 - m2 * l2) / m_b
        left += loop.charge * _dipole(l1, r1, l2, r2, m1 * with_m1, m2 * with_m2, m_f * on_fermion)
        right += loop.charge * _dipole(r1, l1, r2, l2, m1 * with_m1, m2 * with_m2, m_f * on_fermion)
    return abs(left) ** 2 + abs(right) ** 2


def radiative_widths(couplings: DecayCouplings, parent: str) -> Widths:
    """The decays of one of NEUTRAL_FERMIONS into each lighter one and a photon or a gluon."""
    m1, physics, widths = couplings.mass(parent), couplings.physics, {}
    for daughter in NEUTRAL_FERMIONS:
        if (m2 := couplings.mass(daughter)) < m1:
            boson, alpha = "gamma", _REAL_PHOTONS_ALPHA
            if "gluino" in (parent, daughter):
                boson, alpha = "g", physics.strong_coupling(m1) * PARTICLES[daughter].colours
            loops, vertices = _loops(parent, daughter)
            values = couplings.values(vertices, parent)
            dipoles = _squared_dipoles(loops, couplings.masses, values, m1, m2)
            width = alpha * LOOP**2 * dipoles * ((m1 - m2) * (m1 + m2) / m1) ** 3 / 4
            widths[products(daughter, boson)] = width
    return widths


def higgs_to_photons(spectrum: Spectrum) -> float:
    """Γ(h → γγ) from W, top and bottom loops (Djouadi, Phys. Rep. 457 (2008) 1, section 2.3)."""
    sm, mass, alpha = spectrum.physics.sm, spectrum.m_h, spectrum.alpha
    beta, tau = math.atan(spectrum.tan_beta), (mass / (2 * sm.m_w)) ** 2
    arcsin = cmath.asin(math.sqrt(tau))
    loops = -math.sin(beta - alpha) * (2 + 3 / tau + 3 * (2 * tau - 1) * (arcsin / tau) ** 2)
    up, down = math.cos(alpha) / math.sin(beta), -math.sin(alpha) / math.cos(beta)
    for flavour, coupling in (TOP, up), (BOTTOM, down):  # each relative to the Standard Model's
        loops += 4 * CHARGE[flavour] ** 2 * coupling * quark_loop(mass, sm.fermion_masses[flavour])
    return float(
        _REAL_PHOTONS_ALPHA**2 * mass**3 * abs(loops) ** 2 / (512 * math.pi**3 * sm.vev**2)
    )
