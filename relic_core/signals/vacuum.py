"""How long our vacuum lives, if stops, sbottoms or staus give the potential a deeper minimum.

A large A or μ couples the Higgs fields to a left and a right sfermion, and where all three have a
value the potential can be lower than here. The vacuum then decays by tunnelling, at a rate that
goes as e^(−B), where B is the action of the "bounce".

The method is that of Hollik, Weiglein and Wittbrodt, JHEP 03 (2019) 109. Along a straight line from
our vacuum, the tree-level potential is m²φ² − Aφ³ + λφ⁴, whose B is known. We take the line with
the smallest B. The true path bends and has a smaller B still, so the estimate errs towards safety.

The four fields are the real parts of H_u⁰, H_d⁰, f̃_L and f̃_R, measured from our vacuum. Their
kinetic terms are (∂φ)², without the ½. Masses are in GeV.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.inputs.standard_model import BOTTOM, CHARGE, COLOURS, ISOSPIN, TAU, TOP
from relic_core.model.sfermions import SFERMION_NAMES
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Floats

LARGEST_ACTION = 1e4  # a larger one is reported as this: the vacuum is as good as stable
# For a cubic coupling of c times the sfermion's mass, B is at least about 800/c², its value without
# any quartic term. So below this c it exceeds LARGEST_ACTION, and need not be searched for.
_HARMLESS = 0.2
_UP, _DOWN, _LEFT, _RIGHT = range(4)
# The lines from which the search starts, as x for h, H and the two sfermions.
_STARTS = np.array(list(itertools.product((-0.7, 0.7), (-0.7, 0.7), (1.0,), (-0.7, 0.7))))


class Tunnelling(NamedTuple):
    """The quickest decay of our vacuum: its action B, and the sfermion in it ("" if none)."""

    action: float
    sfermion: str


class Potential(NamedTuple):
    """V = Σ m_k² x_k² + Σ c_i φ_i f̃_L f̃_R + the cubic and quartic parts of Σ K_ij Φ_i² Φ_j².

    Here φ = Σ x_k e_k in the mass eigenstates e_k, and Φ = v + φ is the whole field.
    """

    units: Floats  # the size that each x_k may be expected to have, beside the lighter sfermion's
    steps: Floats  # [k, field]: e_k / m_k
    vevs: Floats  # v
    trilinear: Floats  # c, for the two Higgs fields
    quartic: Floats  # K


def quickest_tunnelling(spectrum: Spectrum) -> Tunnelling:
    """The smallest bounce action towards a stop, sbottom or stau, up to LARGEST_ACTION."""
    quickest = Tunnelling(LARGEST_ACTION, "")
    for flavour, yukawa in yukawa_couplings(spectrum).items():
        cubic = yukawa * math.hypot(spectrum.trilinears.item(flavour), spectrum.mu)
        if abs(cubic) > _HARMLESS * spectrum.sfermion_masses.item(flavour, 0):
            action = smallest_action(*potential(spectrum, flavour, yukawa))
            if action < quickest.action:
                quickest = Tunnelling(action, SFERMION_NAMES[flavour])
    return quickest


def yukawa_couplings(spectrum: Spectrum) -> dict[int, float]:
    """Those of t, b and τ, by flavour."""
    v_down, v_up = spectrum.physics.sm.vevs(spectrum.tan_beta)
    masses = spectrum.physics.quark_masses.with_soft_terms(_stop_scale(spectrum))
    return {
        TOP: masses.item(TOP) / v_up,
        BOTTOM: masses.item(BOTTOM) / (v_down * (1 + spectrum.delta_b)),
        TAU: masses.item(TAU) / v_down,
    }


def _stop_scale(spectrum: Spectrum) -> float:
    """The couplings are taken at the mass of the stops, where the soft terms are defined."""
    return math.sqrt(spectrum.sfermion_masses.item(TOP, 0) * spectrum.sfermion_masses.item(TOP, 1))


@functools.cache
def _quartic_parts(flavour: int) -> Floats:
    """K_ij as [i, j, part]: the factors of g², g′², g_s², the squared Yukawa coupling, and H_u⁴."""
    isospin, charge = ISOSPIN.item(flavour), CHARGE.item(flavour)
    parts = np.zeros((4, 4, 5))
    # Each D term is ½ (Σ coupling × charge × Φ²)². The rows are SU(2), hypercharge and colour.
    colour = 1 / math.sqrt(3) if COLOURS[flavour] > 1 else 0.0
    charges = [
        [-0.5, 0.5, isospin, 0],
        [0.5, -0.5, charge - isospin, -charge],
        [0, 0, colour, -colour],
    ]
    for group, row in enumerate(charges):
        parts[:, :, group] = np.outer(row, row) / 2
    own = _UP if isospin > 0 else _DOWN  # the Higgs field that gives the fermion its mass
    for i, j in itertools.permutations((own, _LEFT, _RIGHT), 2):  # the F terms
        parts[i, j, 3] = 0.5
    parts[_UP, _UP, 4] = 1.0
    return parts


def potential(spectrum: Spectrum, flavour: int, yukawa: float) -> Potential:
    """The potential of the Higgs fields and one flavour's sfermions, for its Yukawa coupling."""
    physics, sm = spectrum.physics, spectrum.physics.sm
    v_down, v_up = sm.vevs(spectrum.tan_beta)
    cubics = 2 * yukawa * spectrum.trilinears.item(flavour), -2 * yukawa * spectrum.mu
    trilinear = np.array(cubics if ISOSPIN.item(flavour) > 0 else cubics[::-1])

    # The loops that raise m_h act as a further H_u⁴.
    tree_squared = (sm.m_z * (v_up**2 - v_down**2) / sm.vev**2) ** 2
    loops = max(spectrum.m_h**2 - tree_squared, 0.0) * sm.vev**2 / (4 * v_up**4)
    strong = 4 * math.pi * physics.strong_coupling(_stop_scale(spectrum))
    quartic = _quartic_parts(flavour).dot((sm.g**2, sm.g_prime**2, strong, yukawa**2, loops))

    # The mass matrix of H_u⁰ and H_d⁰, and its eigenstates h and H.
    from_a = (spectrum.m_a / sm.vev) ** 2
    up = from_a * v_down**2 + 4 * v_up**2 * quartic.item(_UP, _UP)
    down = from_a * v_up**2 + 4 * v_down**2 * quartic.item(_DOWN, _DOWN)
    mixed = v_up * v_down * (4 * quartic.item(_UP, _DOWN) - from_a)
    mean, split = (up + down) / 2, math.hypot((up - down) / 2, mixed)
    angle = math.atan2(-2 * mixed, down - up) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    # h is massless at tree level if tan β = 1.
    higgs = [math.sqrt(max(squared, 1e-6)) for squared in (mean - split, mean + split)]

    masses = higgs + spectrum.sfermion_masses[flavour].tolist()
    lighter, heavier = spectrum.sfermion_mixing[flavour].tolist()
    states = (cos, sin, 0.0, 0.0), (-sin, cos, 0.0, 0.0), (0.0, 0.0, *lighter), (0.0, 0.0, *heavier)
    steps = np.array(
        [[x / mass for x in state] for state, mass in zip(states, masses, strict=True)]
    )
    # A light field moves about as far as the sfermion, and a heavy one less.
    units = np.array([min(mass / masses[2], 1.0) for mass in masses])
    return Potential(units, steps, np.array([v_up, v_down, 0.0, 0.0]), trilinear, quartic)


@subroutine
def _danger(
    x: Floats, steps: Floats, vevs: Floats, trilinear: Floats, quartic: Floats, phi: Floats
) -> float:
    """1/B along the line x. Without a deeper minimum it is negative, and rises towards one."""
    length = quadratic = cubic = fourth = 0.0
    for i in range(4):
        phi[i] = x[0] * steps[0, i] + x[1] * steps[1, i] + x[2] * steps[2, i] + x[3] * steps[3, i]
        length += phi[i] ** 2
        quadratic += x[i] ** 2
    for i in range(4):
        pull = 0.0
        for j in range(4):
            pull += quartic[i, j] * phi[j] ** 2
        cubic += 4 * vevs[i] * phi[i] * pull
        fourth += phi[i] ** 2 * pull
    cubic += (trilinear[0] * phi[0] + trilinear[1] * phi[1]) * phi[_LEFT] * phi[_RIGHT]
    # δ = 8λm²/A² does not depend on the field's normalisation. The minimum is deeper if δ < 2.
    delta = 8 * fourth * quadratic / (cubic**2 + 1e-300)
    if delta >= 2:
        return 2 - delta
    # B = π²δ(13.832 − 10.819δ + 2.0765δ²) / 3λ(2 − δ)³: Adams, Phys. Rev. D48 (1993) 2800.
    delta_over_lambda = 32 * quadratic * length**2 / cubic**2  # for the kinetic term ½(∂φ)²
    shape = (13.832 - 10.819 * delta + 2.0765 * delta**2) / (2 - delta) ** 3
    return 3 / (math.pi**2 * delta_over_lambda * shape)


@kernel
def smallest_action(
    units: Floats, steps: Floats, vevs: Floats, trilinear: Floats, quartic: Floats
) -> float:
    """B along the best straight line, for the fields of a `Potential`.

    The lighter sfermion's x stays 1. From each starting line, each other x is moved as long as B
    falls, in ever smaller steps.
    """
    x, phi = np.empty(4), np.empty(4)
    greatest = 1 / LARGEST_ACTION
    for start in range(len(_STARTS)):
        for k in range(4):
            x[k] = _STARTS[start, k] * units[k]
        best, step = _danger(x, steps, vevs, trilinear, quartic, phi), 0.4
        for _ in range(60):
            before = best
            for k in (0, 1, 3):
                for change in (step * units[k], -step * units[k]):
                    x[k] += change
                    danger = _danger(x, steps, vevs, trilinear, quartic, phi)
                    if danger > best:
                        best = danger
                    else:
                        x[k] -= change
            if best == before:
                step /= 2
            if step < 0.01:
                break
        greatest = max(greatest, best)
    return 1 / greatest
