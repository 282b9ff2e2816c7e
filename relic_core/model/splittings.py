"""How much loops of γ, Z and W raise a chargino above the neutralinos of its multiplet.

The formulas for a pure wino and a pure higgsino are those of Cirelli, Fornengo and Strumia, Nucl.
Phys. B753 (2006) 178. They raise a wino by 151 MeV at 100 GeV and 165 MeV at 1 TeV, and a
higgsino by 256 and 339 MeV. The shift comes before we ask which sparticle is lightest, so a pure
wino or higgsino has a neutral lightest state. Masses are in GeV.
"""

import math

import numpy as np

from relic_core.inputs.physics import MODERN, Physics
from relic_core.inputs.standard_model import StandardModel
from relic_core.support.arrays import Floats


def self_energy(r: float) -> float:
    """f(r) = 2∫₀¹ (1 + x) ln[1 + (1 − x)r²/x²] dx, for r = m_boson/m. It is 2πr at small r."""
    if r > 300:  # the terms below would cancel
        return 6 * math.log(r) + 1.5
    if r < 2:
        root = math.sqrt(4 - r * r) * math.acos(r / 2)
    else:
        root = -math.sqrt(r * r - 4) * math.acosh(r / 2)
    return r**4 * math.log(r) - r * r + r * (r * r + 2) * root


def chargino_shift(sm: StandardModel, alpha_em: float, mass: float, wino_fraction: float) -> float:
    """The rise of one chargino's mass: the mean of a wino's and a higgsino's, by its composition.

    For heavy states those two tend to 166 and 354 MeV. `alpha_em` is the coupling in the loops.
    """
    if mass < 1e-100:
        return 0.0
    from_w, from_z = self_energy(sm.m_w / mass), self_energy(sm.m_z / mass)
    wino = (from_w - (1 - sm.sin2_theta_w) * from_z) / sm.sin2_theta_w
    return alpha_em * mass / (4 * math.pi) * (wino_fraction * wino + (1 - wino_fraction) * from_z)


def shifted_charginos(
    sm: StandardModel, alpha_em: float, tree_masses: Floats, u: Floats, v: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The charginos' physical masses, ascending, with their U, their V and the loop part of each.

    `tree_masses`, `u` and `v` are those of `electroweakino_states`.
    """
    shifts = np.empty(2)
    for j, mass in enumerate(tree_masses.tolist()):
        shifts[j] = chargino_shift(sm, alpha_em, mass, (u.item(j, 0) ** 2 + v.item(j, 0) ** 2) / 2)
    masses = tree_masses + shifts
    if masses[0] > masses[1]:  # near M₂ = −μ and tan β = 1, where the two are degenerate
        return masses[::-1].copy(), u[::-1].copy(), v[::-1].copy(), shifts[::-1].copy()
    return masses, u, v, shifts


def splitting_alpha(physics: Physics) -> float:
    """α in the loops that raise the chargino masses, and zero if this physics has no loops.

    The loop momenta are near m_W whatever the chargino's mass, so this is the on-shell α(m_Z). Its
    inverse lies a fixed step above that of the MS-bar coupling.
    """
    return 1 / (128.943 + 1 / physics.alpha_em - 1 / MODERN.alpha_em) if physics.has_loops else 0.0
