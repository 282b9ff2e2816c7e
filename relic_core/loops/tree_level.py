"""The masses and mixings that running parameters give at tree level. These run in the loops."""

import dataclasses
import math
import operator
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel
from relic_core.inputs.physics import Physics
from relic_core.inputs.standard_model import BOTTOM, CHARGE, FLAVOURS, ISOSPIN, TAU, TOP
from relic_core.interactions.inputs import NO_MISMATCH, Inputs, flattened, gauge_and_higgs_inputs
from relic_core.interactions.particles import SFERMIONS
from relic_core.loops.parameters import Running
from relic_core.model import higgs
from relic_core.model.electroweakinos import electroweakino_states
from relic_core.model.sfermions import LIGHTER_STATES, SOFT_MASS_NAMES
from relic_core.support.arrays import Complexes, Floats
from relic_core.support.errors import UnphysicalModel, tachyon

_SOFT_MASSES = operator.attrgetter(*(f"{x}_squared" for pair in SOFT_MASS_NAMES for x in pair))
_TRILINEARS = operator.attrgetter(*["a_e"] * 4, *["a_tau"] * 2, *["a_u", "a_d"] * 2, "a_t", "a_b")
_SFERMION_PLACES = np.array([2 * flavour + state for flavour, state in SFERMIONS])
_LIGHTEST_SCALAR = 10.0  # GeV, the mass in loops of a scalar that is tachyonic at tree level


class TreeLevel(NamedTuple):
    """The tree-level spectrum of some running parameters, in GeV."""

    running: Running
    inputs: Inputs  # with the mixings
    flat_inputs: Complexes
    masses: Floats  # by `Particle.number`
    sfermions_squared: Floats  # [flavour, state], ascending. A tachyon's is negative.
    alpha: float


@kernel
def _diagonalise(matrices: Floats, squares: Floats, mixing: Floats) -> None:
    """Fill in the ascending eigenvalues and the eigenvectors of each flavour's 2 × 2 matrix.

    A sneutrino has only the left-left entry, which is repeated.
    """
    for f in range(len(matrices)):
        left, right, mixed = matrices[f, 0, 0], matrices[f, 1, 1], matrices[f, 0, 1]
        mean, split, theta = left, 0.0, 0.0
        if CHARGE[f]:
            mean, split = (left + right) / 2, math.hypot((left - right) / 2, mixed)
            theta = math.atan2(-2 * mixed, right - left) / 2
        squares[f, 0], squares[f, 1] = mean - split, mean + split
        cos, sin = math.cos(theta), math.sin(theta)
        mixing[f, 0, 0], mixing[f, 0, 1], mixing[f, 1, 0], mixing[f, 1, 1] = cos, sin, -sin, cos


def sfermion_states(matrices: Floats) -> tuple[Floats, Floats]:
    """Squared masses [flavour, state] and mixings [flavour, state, left or right]."""
    squares, mixing = np.empty((len(FLAVOURS), 2)), np.empty((len(FLAVOURS), 2, 2))
    _diagonalise(matrices, squares, mixing)
    return squares, mixing


def sfermion_tachyon(squares: Floats) -> UnphysicalModel | None:
    """The error for the lowest of these squared masses, [flavour, state], if it is not positive."""
    flavour = int(squares[:, 0].argmin())
    lowest = squares.item(flavour, 0)
    return tachyon(LIGHTER_STATES[flavour], lowest) if lowest <= 0 else None


@kernel
def _fill_matrices(
    soft: Floats, fermions: Floats, trilinears: Floats, r: tuple[float, ...], matrices: Floats
) -> None:
    """The sfermions' squared masses: Edsjö and Gondolo (1997), Eqs. 17 to 22."""
    mu, v1, v2, g, g_prime = r
    d_term = (v1 * v1 - v2 * v2) / 2
    for f in range(len(matrices)):
        m, isospin, charge = fermions[f], ISOSPIN[f], CHARGE[f]
        left = g * g * isospin - g_prime * g_prime * (charge - isospin)
        matrices[f, 0, 0] = soft[2 * f] + m * m + d_term * left
        matrices[f, 1, 1] = soft[2 * f + 1] + m * m + d_term * g_prime * g_prime * charge
        mixed = m * (trilinears[f] - mu * (v1 / v2 if isospin > 0 else v2 / v1))
        matrices[f, 0, 1] = matrices[f, 1, 0] = mixed


def tree_level(r: Running, m_a: float, physics: Physics) -> TreeLevel:
    """The tree-level spectrum, with this mass of A in GeV.

    `physics` gives the Yukawa couplings of the first two generations of quarks and leptons.
    """
    g, g_prime, tan_beta, v = r.g2, r.g_prime, r.tan_beta, math.hypot(r.v1, r.v2)
    sin2 = g_prime**2 / (g**2 + g_prime**2)
    m_z = v * math.sqrt((g**2 + g_prime**2) / 2)
    sm = dataclasses.replace(
        physics.sm, alpha_em=g**2 * sin2 / (4 * math.pi), sin2_theta_w=sin2, m_z=m_z
    )

    fermions = physics.quark_masses.with_soft_terms(r.scale) * (v / physics.sm.vev)
    fermions[TOP], fermions[BOTTOM], fermions[TAU] = r.y_t * r.v2, r.y_b * r.v1, r.y_tau * r.v1
    trilinears, matrices = np.array(_TRILINEARS(r), float), np.empty((len(FLAVOURS), 2, 2))
    soft = np.array(_SOFT_MASSES(r), float)
    _fill_matrices(soft, fermions, trilinears, (float(r.mu), r.v1, r.v2, g, g_prime), matrices)
    squares, mixing = sfermion_states(matrices)

    neutralinos, n, charginos, u, v_mixing = electroweakino_states(sm, r.m1, r.m2, r.mu, tan_beta)
    quartics = higgs.tree_quartics(sm)
    m_h, m_heavy, m_charged, alpha = higgs.higgs_sector(sm, tan_beta, m_a, quartics)

    inputs = Inputs(
        **gauge_and_higgs_inputs(g, g_prime, v, tan_beta, alpha),
        g_s=r.g3,
        mu=r.mu,
        delta_b_cot_beta=0.0,
        gluino_phase=1j if r.m3 < 0 else 1.0,
        higgs_gluon=0.0,
        quartics=quartics,
        yukawa_masses=fermions,
        superpartner_masses=fermions,
        trilinears=trilinears,
        neutralino_n=n,
        chargino_u=u,
        chargino_v=v_mixing,
        sfermion_mixing=mixing,
        left_right_mismatch=NO_MISMATCH,
    )
    sfermions = np.sqrt(np.maximum(squares.take(_SFERMION_PLACES), _LIGHTEST_SCALAR**2))
    bosons = m_h, m_heavy, m_a, m_charged, 0.0, m_z, sm.m_w, 0.0
    # The order is that of `particles.particle_masses`.
    masses = np.concatenate((neutralinos, charginos, (*bosons, abs(r.m3)), fermions, sfermions))
    return TreeLevel(r, inputs, flattened(inputs), masses, squares, alpha)
