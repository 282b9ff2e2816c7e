"""The couplings of a Higgs boson to two sfermions. So far only the Higgs widths need them."""

import numpy as np

from relic_core.arrays import Complexes
from relic_core.interactions.fields import Fields
from relic_core.interactions.gauge import ANTI_VECTOR

_UP_L, _UP_R, _DOWN_L, _DOWN_R = range(4)


def higgs_sfermion_couplings(f: Fields) -> Complexes:
    """[boson, doublet, outgoing, incoming] in GeV, over the states (ũ₁, ũ₂, d̃₁, d̃₂).

    They are the derivative of the sfermion mass matrix along each boson's field. The matrix is
    quadratic in the Higgs fields, so a central difference is exact.
    """
    step = f.spectrum.physics.sm.vev
    both_ways = step * np.array([1, -1])[:, None, None]
    above, below = _mass_matrix(
        f, f.vevs + both_ways * f.higgs, f.vevs + both_ways * f.higgs_conjugate
    )
    rotation = np.zeros((6, 4, 4))
    rotation[:, :2, :2] = f.spectrum.sfermion_mixing[::2]
    rotation[:, 2:, 2:] = f.spectrum.sfermion_mixing[1::2]
    return rotation @ (above - below) @ rotation.swapaxes(1, 2) / (2 * step)


def _mass_matrix(f: Fields, higgs: Complexes, conjugate: Complexes) -> Complexes:
    """The Higgs-dependent part of Eqs. 17 to 20 of Edsjö and Gondolo (1997), for each doublet."""
    y_u, y_d = f.yukawas[::2], f.yukawas[1::2]
    a_u, a_d = f.spectrum.trilinears[::2], f.spectrum.trilinears[1::2]
    mu = f.spectrum.mu

    def half(fields: Complexes, conjugates: Complexes) -> Complexes:
        """The terms whose Hermitian conjugates make up the rest."""
        h1, h1_minus, h2_plus, h2 = np.moveaxis(fields, -1, 0)[..., None]
        c1, c1_minus, c2_plus, c2 = np.moveaxis(conjugates, -1, 0)[..., None]
        m = np.zeros((*fields.shape[:-1], 6, 4, 4), dtype=complex)
        # F terms of the sfermions
        m[..., _UP_L, _UP_L] = (y_u**2 * c2 * h2 + y_d**2 * c1_minus * h1_minus) / 2
        m[..., _DOWN_L, _DOWN_L] = (y_u**2 * c2_plus * h2_plus + y_d**2 * c1 * h1) / 2
        m[..., _UP_L, _DOWN_L] = -(y_u**2) * c2 * h2_plus - y_d**2 * c1_minus * h1
        m[..., _UP_R, _UP_R] = y_u**2 * (c2 * h2 + c2_plus * h2_plus) / 2
        m[..., _DOWN_R, _DOWN_R] = y_d**2 * (c1 * h1 + c1_minus * h1_minus) / 2
        m[..., _UP_R, _DOWN_R] = -y_u * y_d * (h2 * c1_minus + h2_plus * c1)
        # Soft trilinear terms, and F terms of the Higgs fields
        m[..., _UP_R, _UP_L] = y_u * (a_u * h2 - mu * c1)
        m[..., _UP_R, _DOWN_L] = -y_u * (a_u * h2_plus + mu * c1_minus)
        m[..., _DOWN_R, _DOWN_L] = y_d * (a_d * h1 - mu * c2)
        m[..., _DOWN_R, _UP_L] = -y_d * (a_d * h1_minus + mu * c2_plus)
        return m

    # D terms: Σ_V (H† T_V† H)(f̃† T_V f̃), where f̃_R enters with its sign reversed.
    generators = np.zeros((4, 6, 4, 4))
    generators[:, :, ::2, ::2] = f.gauge.doublets
    generators[:, :, _UP_R, _UP_R] = -f.gauge.singlets[:, ::2]
    generators[:, :, _DOWN_R, _DOWN_R] = -f.gauge.singlets[:, 1::2]
    currents = np.einsum("...i,vij,...j->...v", conjugate, f.gauge.higgs[ANTI_VECTOR], higgs)
    d_terms = np.tensordot(currents, generators, axes=1)
    return half(higgs, conjugate) + half(conjugate, higgs).swapaxes(-1, -2) + d_terms
