"""The spectrum that annihilation sees: that of the gauge couplings at the scale 2m_χ.

Longitudinal W and Z bosons cancel only if masses, mixings and couplings belong to one Lagrangian.
So g and g′ cannot change alone. Here the Higgs vacuum value stays, which leaves the Yukawa
couplings and the Higgs sector as they are, and m_W, m_Z and the neutralino and chargino mass
matrices follow the new couplings.
"""

import dataclasses
import math

import numpy as np

from relic_core.inputs.physics import MODERN, Physics
from relic_core.inputs.standard_model import StandardModel
from relic_core.model.electroweakinos import chargino_matrix, diagonalised, neutralino_matrix
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Complexes, Floats, Integers

# 1/α of SU(2) and of hypercharge in the MS-bar scheme at m_Z, as in Beneke, Szafron and Urban,
# JHEP 02 (2021) 020, and their one-loop slopes in ln Q in the Standard Model.
_INVERSE_ALPHAS = 29.79, 98.35
_SLOPES = 19 / (12 * math.pi), -41 / (12 * math.pi)
# GeV. The running sets in between these scales, above the Z and h poles and above the thresholds
# of all pairs of W, Z and h, which need the measured masses.
_FIRST_SCALE, _FULL_SCALE = 250.0, 500.0


def squared_couplings_at(physics: Physics, energy: float) -> tuple[float, float]:
    """g² and g′² for this energy in GeV."""
    sm, log = physics.sm, math.log(physics.scale * energy / physics.m_z)
    t = min(max(math.log(energy / _FIRST_SCALE) / math.log(_FULL_SCALE / _FIRST_SCALE), 0), 1)
    weight = t * t * (3 - 2 * t)  # of the running couplings: a smooth step from 0 to 1

    def squared(group: int, fixed: float) -> float:
        # Other inputs than the default ones move the published value along.
        moved = _inverse_alphas(physics)[group] / _inverse_alphas(MODERN)[group]
        running = 4 * math.pi / (_INVERSE_ALPHAS[group] * moved + _SLOPES[group] * log)
        return fixed**2 + weight * (running - fixed**2)

    return squared(0, sm.g), squared(1, sm.g_prime)


def couplings_at(physics: Physics, energy: float) -> StandardModel:
    """`physics.sm` with g and g′ for this energy in GeV, and the m_W and m_Z that they give."""
    sm, (g2, g_prime2) = physics.sm, squared_couplings_at(physics, energy)
    sin2 = g_prime2 / (g2 + g_prime2)
    m_z = sm.vev * math.sqrt((g2 + g_prime2) / 2)
    return dataclasses.replace(sm, alpha_em=g2 * sin2 / (4 * math.pi), sin2_theta_w=sin2, m_z=m_z)


def _inverse_alphas(physics: Physics) -> tuple[float, float]:
    """1/α of SU(2) and of hypercharge at m_Z, from α and θ_W."""
    return physics.sin2_theta_w / physics.alpha_em, (1 - physics.sin2_theta_w) / physics.alpha_em


def _signs(new: Floats | Complexes, old: Floats | Complexes) -> Floats:
    """The sign, as a column, that makes each new eigenvector point along the old one."""
    return np.copysign(1.0, (new @ old.T.conj()).diagonal().real)[:, None]


def _by_signed_mass(masses: Floats, n: Complexes) -> Integers:
    """The order of the neutralinos' eigenvalues. A negative one has an imaginary row in N."""
    return (masses * (n @ n.T).diagonal().real).argsort(kind="stable")


def running_spectrum(spectrum: Spectrum) -> Spectrum:
    """The same model with the gauge couplings at 2m_χ; `spectrum` itself if m_χ ≤ 125 GeV.

    Only the change of the gauge terms is added to the mass matrices, so their loop corrections
    stay, as do those in a spectrum file. Each state keeps its place and its phase, although the
    masses move by up to a few GeV and need not ascend any more.
    """
    if 2 * spectrum.m_chi <= _FIRST_SCALE:
        return spectrum
    old, tan_beta = spectrum.physics.sm, spectrum.tan_beta
    new = couplings_at(spectrum.physics, 2 * spectrum.m_chi)

    masses, n = spectrum.neutralino_masses, spectrum.neutralino_mixing
    change = neutralino_matrix(new, 0, 0, 0, tan_beta) - neutralino_matrix(old, 0, 0, 0, tan_beta)
    neutral = ((n.T * masses) @ n).real + change
    u, v, shifts = spectrum.chargino_u, spectrum.chargino_v, spectrum.chargino_shifts
    tree_masses = spectrum.chargino_masses - shifts
    change = chargino_matrix(new, 0, 0, tan_beta) - chargino_matrix(old, 0, 0, tan_beta)
    states = diagonalised(neutral, (u.T * tree_masses) @ v + change)

    # Eigenvalues with their signs do not cross, so their order identifies the states.
    ranks = _by_signed_mass(masses, n).argsort()
    neutralinos = _by_signed_mass(states.neutralino_masses, states.n)[ranks]
    charginos = tree_masses.argsort(kind="stable")
    new_n, new_u, new_v = states.n[neutralinos], states.u[charginos], states.v[charginos]
    signs = _signs(new_v, v)

    return spectrum.replace(
        physics=dataclasses.replace(spectrum.physics, running_sm=new),
        neutralino_masses=states.neutralino_masses[neutralinos],
        neutralino_mixing=_signs(new_n, n) * new_n,
        chargino_masses=states.chargino_masses[charginos] + shifts,
        chargino_u=signs * new_u,
        chargino_v=signs * new_v,
    )
