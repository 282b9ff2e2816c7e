"""How far masses and mixings are from a gauge-invariant theory, and two ways to get closer.

Amplitudes for longitudinal W and Z bosons stop growing with energy only if the masses and
mixings add up to mass matrices of the tree-level form. An entry that is off by δ leaves a term of
relative size δ m_χ/m_W², which is large in a heavy model even when δ is a small loop correction.
"""

import dataclasses
import itertools
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Floats
from relic_core.model import electroweakinos
from relic_core.model.spectrum import Spectrum

_X_FREEZE_OUT = 25.0
# Which of (bino, wino, higgsino) each row is: four of the neutralino matrix, two of the chargino's.
_MULTIPLETS = np.array([0, 1, 2, 2, 1, 2])
_IS_MIXING = _MULTIPLETS[:, None] != _MULTIPLETS


class Mismatch(NamedTuple):
    largest: float  # δ in GeV
    in_mixing: float  # the largest δ between two multiplets
    mixing_growth: float  # δ m_χ/m_W² between multiplets, as far as they are present at freeze-out
    splitting_growth: float  # the same within a multiplet
    is_gross: bool  # more than loop corrections could explain


def _mass_matrices(spectrum: Spectrum) -> tuple[Floats, Floats, Floats]:
    """Those of the neutralinos and the charginos, and the (M₁, M₂, μ) in the first."""
    n = spectrum.neutralino_mixing
    neutral = ((n.T * spectrum.neutralino_masses) @ n).real
    charged = (spectrum.chargino_u.T * spectrum.chargino_masses) @ spectrum.chargino_v
    return neutral, charged, np.array([neutral[0, 0], neutral[1, 1], -neutral[2, 3]])


def _tree_matrices(spectrum: Spectrum, parameters: Floats) -> tuple[Floats, Floats]:
    sm, tan_beta, (m1, m2, mu) = spectrum.physics.sm, spectrum.tan_beta, parameters
    return (
        electroweakinos.neutralino_matrix(sm, m1, m2, mu, tan_beta),
        electroweakinos.chargino_matrix(sm, m2, mu, tan_beta),
    )


def _signed_masses(spectrum: Spectrum) -> Floats:
    return np.sign((spectrum.neutralino_mixing**2).sum(axis=1).real) * spectrum.neutralino_masses


def mismatch_of(spectrum: Spectrum) -> Mismatch:
    neutral, charged, parameters = _mass_matrices(spectrum)
    tree_neutral, tree_charged = _tree_matrices(spectrum, parameters)
    delta = np.zeros((6, 6))
    delta[:4, :4], delta[4:, 4:] = np.abs(neutral - tree_neutral), np.abs(charged - tree_charged)

    m_chi, m_w = max(spectrum.m_chi, 1e-3), spectrum.physics.sm.m_w
    abundances = np.exp(-_X_FREEZE_OUT * (spectrum.neutralino_masses - spectrum.m_chi) / m_chi)
    shares = abundances @ np.abs(spectrum.neutralino_mixing) ** 2 / abundances.sum()
    amplitudes = np.sqrt(np.bincount(_MULTIPLETS[:4], shares))[_MULTIPLETS]
    growth = delta * np.outer(amplitudes, amplitudes) * m_chi / m_w**2

    from_loops = m_w / 2 + np.where(_IS_MIXING, 0, 0.05 * np.abs(parameters)[_MULTIPLETS])
    return Mismatch(
        largest=float(delta.max()),
        in_mixing=float(delta[_IS_MIXING].max()),
        mixing_growth=float(growth[_IS_MIXING].max()),
        splitting_growth=float(growth[~_IS_MIXING].max()),
        is_gross=bool((delta > from_loops).any()),
    )


def with_rows_paired(spectrum: Spectrum) -> Spectrum:
    """The same masses and rows, each mass with the row that suits it best.

    A generator that sorts the masses after their loop corrections, but the rows before, mispairs
    two states whenever the corrections make them cross.
    """
    signed = _signed_masses(spectrum)
    rows = spectrum.neutralino_mixing.real + spectrum.neutralino_mixing.imag
    candidates = (
        dataclasses.replace(
            spectrum,
            neutralino_mixing=electroweakinos.neutralino_states(signed, rows[list(order)])[1],
            chargino_u=spectrum.chargino_u[::step],
            chargino_v=spectrum.chargino_v[::step],
        )
        for order, step in itertools.product(itertools.permutations(range(4)), (1, -1))
    )
    return min(candidates, key=lambda candidate: mismatch_of(candidate).largest)


def with_fitted_mixings(spectrum: Spectrum) -> Spectrum:
    """The same masses, with the tree-level mixings of the M₁, M₂ and μ that give them best."""
    from scipy.optimize import least_squares  # here, because few files need it

    signed = np.sort(_signed_masses(spectrum))
    wanted = np.concatenate((signed, spectrum.chargino_masses))

    def errors(parameters: Floats) -> Floats:
        neutral, charged = _tree_matrices(spectrum, parameters)
        masses = np.linalg.eigvalsh(neutral), electroweakinos.chargino_states(charged)[0]
        return (np.concatenate(masses) - wanted) / (np.abs(wanted) + spectrum.physics.sm.m_w)

    starts = (_mass_matrices(spectrum)[2], np.array([spectrum.m1, spectrum.m2, spectrum.mu]))
    fits = [least_squares(errors, start, method="lm", max_nfev=200) for start in starts]
    # Masses barely tell some solutions apart, so the one nearest the file's mixings comes first.
    best = fits[1] if fits[1].cost < fits[0].cost / 4 else fits[0]
    neutral, charged = _tree_matrices(spectrum, best.x)
    _, n = electroweakinos.neutralino_states(signed, np.linalg.eigh(neutral)[1].T)
    _, u, v = electroweakinos.chargino_states(charged)
    return dataclasses.replace(spectrum, neutralino_mixing=n, chargino_u=u, chargino_v=v)
