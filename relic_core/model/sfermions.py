"""Sfermion masses and left-right mixing (Edsjö and Gondolo 1997, Eqs. 17 to 25)."""

import numpy as np

from relic_core.arrays import Floats
from relic_core.model.errors import tachyon
from relic_core.model.standard_model import CHARGE, IS_UP_TYPE, ISOSPIN, StandardModel

# One name for each flavour. A sneutrino has a single state, the others have two.
SFERMION_NAMES = (
    *("sneutrino_e", "selectron", "sneutrino_mu", "smuon", "sneutrino_tau", "stau"),
    *("sup", "sdown", "scharm", "sstrange", "stop", "sbottom"),
)
_IS_SNEUTRINO = CHARGE == 0

# (name, flavour, state) of the 21 sfermions.
SFERMION_STATES = tuple(
    (name if _IS_SNEUTRINO[flavour] else f"{name}{state + 1}", flavour, state)
    for flavour, name in enumerate(SFERMION_NAMES)
    for state in range(1 if _IS_SNEUTRINO[flavour] else 2)
)


def sfermion_sector(
    sm: StandardModel, m0: float, mu: float, tan_beta: float, trilinears: Floats, masses: Floats
) -> tuple[Floats, Floats]:
    """Masses [flavour, state], ascending, and mixings [flavour, state, left or right].

    `masses` are those of the fermions. A sneutrino's second state does not exist: it repeats
    the mass of the first and has no couplings.
    """
    d_term = sm.m_z**2 * (1 - tan_beta**2) / (1 + tan_beta**2)
    # With D_LL and D_RR of Eqs. 21 and 22, the matrix is mean + [[half, mixed], [mixed, -half]].
    mean = m0**2 + masses**2 + d_term * ISOSPIN * np.where(_IS_SNEUTRINO, 1, 0.5)
    half = np.where(_IS_SNEUTRINO, 0, d_term * (ISOSPIN / 2 - CHARGE * sm.sin2_theta_w))
    mixed = masses * (trilinears - mu * np.where(IS_UP_TYPE, 1 / tan_beta, tan_beta))

    split = np.hypot(half, mixed)
    squared = np.array([mean - split, mean + split]).T
    flavour = int(squared[:, 0].argmin())
    if squared[flavour, 0] <= 0:
        name = next(name for name, f, _ in SFERMION_STATES if f == flavour)
        raise tachyon(name, squared[flavour, 0])

    theta = np.where(_IS_SNEUTRINO, 0, np.arctan2(-mixed, -half) / 2)
    cos, sin = np.cos(theta), np.sin(theta)
    return np.sqrt(squared), np.array([[cos, sin], [-sin, cos]]).transpose(2, 0, 1)
