"""How SU(2) × U(1) acts on each field, before any mixing of mass eigenstates.

The covariant derivative is ∂ + i Σ_V V T_V, with the gauge couplings inside the generators T_V.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Floats
from relic_core.model.standard_model import CHARGE, IS_UP_TYPE, ISOSPIN, StandardModel

# The components of the two Higgs doublets: (H₁⁰, H₁⁻) and (H₂⁺, H₂⁰).
H1_0, H1_MINUS, H2_PLUS, H2_0 = range(4)
# The left-handed electroweakino fields, in the order of the columns of N, V and U.
BINO, WINO_3, HIGGSINO1_0, HIGGSINO2_0, WINO_PLUS, HIGGSINO_PLUS, WINO_MINUS, HIGGSINO_MINUS = (
    range(8)
)
_HIGGSINOS = [HIGGSINO1_0, HIGGSINO_MINUS, HIGGSINO_PLUS, HIGGSINO2_0]
_GAUGINOS = [BINO, WINO_3, WINO_PLUS, WINO_MINUS]
ANTI_VECTOR = [0, 1, 3, 2]  # γ, Z, W⁺, W⁻ → γ, Z, W⁻, W⁺


class GaugeCouplings(NamedTuple):
    """Axes named V run over (γ, Z, W⁺, W⁻). Matrices are indexed [outgoing, incoming]."""

    higgs: Floats  # T_V on the Higgs components
    higgs_pairs: Floats  # {T_V, T_V′} on them
    electroweakinos: Floats  # T_V on the eight electroweakino fields
    doublets: Floats  # [V, doublet, 2, 2]: T_V on the left-handed quarks and leptons
    singlets: Floats  # [V, flavour]: T_V on the right-handed ones
    three_vectors: Floats  # [V, V′, V″]: the coefficient of T of the antiparticle of V″ in [T, T′]
    higgs_gaugino: Floats  # [H* component, field, field] of √2 H* T_λ H̃ λ, symmetrised
    sfermion_gaugino: Floats  # [f̃* or f̃, flavour of f̃, left or right, field] of √2 f̃* T_λ f λ


@functools.cache
def gauge_couplings(sm: StandardModel) -> GaugeCouplings:
    sin, cos = math.sqrt(sm.sin2_theta_w), math.sqrt(1 - sm.sin2_theta_w)
    # (γ, Z, W⁺, W⁻) in terms of (B, W³, W⁺, W⁻).
    weinberg = np.array([[cos, sin, 0, 0], [-sin, cos, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])

    def doublet(hypercharge: float) -> Floats:
        """The generators of B, W³, W⁺ and W⁻."""
        raising = np.array([[0, sm.g / math.sqrt(2)], [0, 0]])
        isospin = sm.g * np.diag([0.5, -0.5])
        return np.array([sm.g_prime * hypercharge * np.eye(2), isospin, raising, raising.T])

    def physical(generators: Floats) -> Floats:
        return np.tensordot(weinberg, generators, axes=1)

    higgs = np.zeros((4, 4, 4))
    higgs[:, :2, :2], higgs[:, 2:, 2:] = doublet(-0.5), doublet(0.5)

    # Gauginos transform as the generators do: [T_a, T_b] = Σ_c adjoint[a, c, b] T_c.
    products = higgs[:, None] @ higgs
    commutators = products - products.swapaxes(0, 1)
    adjoint = np.einsum("abij,cij->acb", commutators, higgs) / (higgs**2).sum((1, 2))[:, None]

    electroweakinos = np.zeros((4, 8, 8))
    electroweakinos[np.ix_(range(4), _HIGGSINOS, _HIGGSINOS)] = higgs
    electroweakinos[np.ix_(range(4), _GAUGINOS, _GAUGINOS)] = adjoint

    higgs_gaugino = np.zeros((4, 8, 8))
    higgs_gaugino[np.ix_(range(4), _GAUGINOS, _HIGGSINOS)] = math.sqrt(2) * higgs.swapaxes(0, 1)

    hypercharge = CHARGE - ISOSPIN
    sfermion_gaugino = np.zeros((2, 12, 2, 8))
    sfermion_gaugino[0, :, 0, BINO] = math.sqrt(2) * sm.g_prime * hypercharge
    sfermion_gaugino[0, :, 0, WINO_3] = math.sqrt(2) * sm.g * ISOSPIN
    sfermion_gaugino[0, range(12), 0, np.where(IS_UP_TYPE, WINO_PLUS, WINO_MINUS)] = sm.g
    sfermion_gaugino[1, :, 1, BINO] = -math.sqrt(2) * sm.g_prime * CHARGE

    physical_products = physical(higgs)[:, None] @ physical(higgs)
    three_vectors = np.einsum("xa,yb,zc,acb->xyz", weinberg, weinberg, weinberg, adjoint)
    return GaugeCouplings(
        higgs=physical(higgs),
        higgs_pairs=physical_products + physical_products.swapaxes(0, 1),
        electroweakinos=physical(electroweakinos),
        doublets=np.stack([physical(doublet(y)) for y in hypercharge[::2]], axis=1),
        singlets=np.outer(weinberg[:, 0], sm.g_prime * CHARGE),
        three_vectors=three_vectors[:, :, ANTI_VECTOR],
        higgs_gaugino=higgs_gaugino + higgs_gaugino.swapaxes(1, 2),
        sfermion_gaugino=sfermion_gaugino,
    )
