"""The vertex table: every three-point coupling that annihilation needs, each written once.

An entry gives a Lorentz structure, the particles on its legs, and a function that returns their
couplings, in the same order, by rotating a term of the Lagrangian to mass eigenstates. The
superpotential is Eq. 1 of Edsjö and Gondolo (1997), with the signs of Haber and Kane.

Every leg absorbs the particle it names, and the Feynman rule is −i × coupling × structure. A
fermion leg stands for the left-handed field ξ of that particle; `lookup` makes the left and
right couplings of four-component spinors from them.
"""

import itertools
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relic_core.arrays import Complexes, Floats
from relic_core.interactions import gauge
from relic_core.interactions.fields import ANTI_HIGGS, Fields
from relic_core.interactions.particles import (
    ANTIFERMIONS,
    ELECTROWEAKINOS,
    HIGGS_BOSONS,
    NEUTRALINOS,
    SFERMIONS,
    VECTOR_BOSONS,
    anti,
)
from relic_core.model.standard_model import BOTTOM, FLAVOURS, IS_UP_TYPE


class Lorentz(Enum):
    """The structure that multiplies a coupling, for legs (a, b, c) with incoming momenta."""

    SFF = "ξ_b ξ_c"
    VFF = "ξ_b† σ̄·ε_a ξ_c"  # the one exception: this leg b emits its particle
    SSS = "1"
    VSS = "ε_a·(p_b − p_c)"
    VVS = "ε_a·ε_b"
    VVV = "(ε_b·ε_c) ε_a·(p_c − p_b) + cyclic"


Legs = tuple[str, str, str]


class Vertices(NamedTuple):
    structure: Lorentz
    legs: list[Legs | None]  # None where the array of couplings has a meaningless entry
    couplings: Callable[[Fields], NDArray[Any]]


def _all(*groups: tuple[str, ...]) -> list[Any]:
    return list(itertools.product(*groups))


# ---- Neutralinos and charginos with bosons ----


def _higgs_electroweakinos(f: Fields) -> Complexes:
    """√2 H* T_λ H̃ λ."""
    in_fields = f.higgs_conjugate @ f.gauge.higgs_gaugino.reshape(4, 64)
    return f.electroweakinos.T @ in_fields.reshape(5, 8, 8) @ f.electroweakinos


def _vector_electroweakinos(f: Fields) -> Complexes:
    return f.electroweakinos.T.conj() @ f.gauge.electroweakinos @ f.electroweakinos


# ---- Quarks and leptons. The superpotential is Σ Y_f f^c (f H_f⁰ − f′ H_f^±). ----

_FLAVOUR = np.arange(12)
_PARTNER = _FLAVOUR ^ 1


def _superpotential() -> tuple[Floats, Floats, Floats]:
    """Where Y_f stands: with the Higgs components, and with the higgsinos of f̃ and of f̃′."""
    higgs = np.zeros((4, 12))
    higgs[np.where(IS_UP_TYPE, gauge.H2_0, gauge.H1_0), _FLAVOUR] = 1
    higgs[np.where(IS_UP_TYPE, gauge.H2_PLUS, gauge.H1_MINUS), _FLAVOUR] = -1

    neutral = np.where(IS_UP_TYPE, gauge.HIGGSINO2_0, gauge.HIGGSINO1_0)
    charged = np.where(IS_UP_TYPE, gauge.HIGGSINO_PLUS, gauge.HIGGSINO_MINUS)
    own, partner = np.zeros((2, 2, 12, 2, 8))
    own[0, _FLAVOUR, 1, neutral] = 1  # f̃_R* f H̃⁰
    own[0, _FLAVOUR, 1, charged] = -1  # f̃_R* f′ H̃±
    own[1, _FLAVOUR, 0, neutral] = 1  # f̃_L f^c H̃⁰
    partner[1, _FLAVOUR, 0, charged[_PARTNER]] = -1  # f̃_L f′^c H̃∓, with Y_f′
    return higgs, own, partner


_WITH_HIGGS, _WITH_OWN_HIGGSINO, _WITH_PARTNER_HIGGSINO = _superpotential()
_BOTTOM_WITH_H2_CONJUGATE = np.zeros((4, 12))
_BOTTOM_WITH_H2_CONJUGATE[[gauge.H2_0, gauge.H2_PLUS], BOTTOM] = 1


def _higgs_fermions(f: Fields) -> Complexes:
    """Loops turn the bottom's Φ₁ into Φ₁ + Δ_b cot β Φ₂, so that h keeps m_b/v when A is heavy."""
    wrong_doublet = f.spectrum.delta_b / f.spectrum.tan_beta * _BOTTOM_WITH_H2_CONJUGATE
    return (f.higgs @ _WITH_HIGGS + f.higgs_conjugate @ wrong_doublet) * f.yukawas


_HIGGS_FERMION_LEGS: list[Any] = [
    (boson, ANTIFERMIONS[f], FLAVOURS[f if anti(boson) == boson else f ^ 1])
    if anti(boson) != boson or not FLAVOURS[f].startswith("nu")
    else None
    for boson in HIGGS_BOSONS
    for f in range(12)
]


def _sfermion_fermion_electroweakino(f: Fields) -> Complexes:
    """The gaugino term √2 f̃* T_λ f λ and the higgsino terms of the superpotential."""
    in_fields = (
        f.gauge.sfermion_gaugino
        + _WITH_OWN_HIGGSINO * f.yukawas[:, None, None]
        + _WITH_PARTNER_HIGGSINO * f.yukawas.take(_PARTNER)[:, None, None]
    )
    return (f.spectrum.sfermion_mixing @ in_fields).reshape(48, 8) @ f.electroweakinos


_SFERMION_LEGS: list[Any] = [
    (conjugate(SFERMIONS[f, state]), fermions[f if ino in NEUTRALINOS else f ^ 1], ino)
    if (f, state) in SFERMIONS
    else None
    for conjugate, fermions in ((anti, FLAVOURS), (str, ANTIFERMIONS))
    for f in range(12)
    for state in range(2)
    for ino in ELECTROWEAKINOS
]

_DOUBLET_LEGS: list[Any] = [
    (vector, *pair)
    for vector in VECTOR_BOSONS
    for f in range(0, 12, 2)
    for pair in itertools.product(FLAVOURS[f : f + 2], repeat=2)
]
_SINGLET_LEGS: list[Any] = [(vector, f, f) for vector in VECTOR_BOSONS for f in ANTIFERMIONS]


# ---- Higgs and gauge bosons, from |D H|² and the potential ----


def _vector_higgs_higgs(f: Fields) -> Complexes:
    outgoing_incoming = f.higgs_conjugate @ f.gauge.higgs @ f.higgs.T
    return outgoing_incoming.swapaxes(1, 2) - outgoing_incoming


def _vector_vector_higgs(f: Fields) -> Complexes:
    pairs = f.gauge.higgs_pairs
    vev_first, vev_last = (f.vevs @ pairs).reshape(16, 4), pairs.reshape(64, 4) @ f.vevs
    return -(vev_first @ f.higgs.T + vev_last.reshape(16, 4) @ f.higgs_conjugate.T)


def _gluon_gluon_higgs(f: Fields) -> Floats:
    """The one loop-induced vertex. It depends on the energy, and matters only on the pole of h.

    So it is taken at m_h if thermal collisions reach that, and otherwise as near as they come.
    """
    threshold = 2 * f.spectrum.m_chi
    energy = min(max(f.spectrum.m_h, threshold), 1.2 * threshold)
    return np.array([f.spectrum.physics.quark_masses.gluon_coupling(f.spectrum, energy)])


_PERMUTED = np.array(
    [np.arange(125).reshape(5, 5, 5).transpose(p).ravel() for p in itertools.permutations(range(3))]
)


def _three_higgs(f: Fields) -> Complexes:
    """Third derivatives of V = ½ Λ_{ab,cd} (Φ_a†Φ_b)(Φ_c†Φ_d), the potential of model/higgs.py."""
    l1, l2, l3, l4, l5, l6, l7 = f.spectrum.quartics
    quartics = np.array([[l1, l6, l6, l3], [l6, l5, l4, l7], [l6, l4, l5, l7], [l3, l7, l7, l2]])
    # Φ₁ = (−H₁⁻*, H₁⁰*) and Φ₂ = (H₂⁺, H₂⁰), as [boson or vacuum, doublet, component].
    phi = np.zeros((6, 2, 2), dtype=complex)
    phi[:5, 0, 0] = -f.higgs_conjugate[:, gauge.H1_MINUS]
    phi[:5, 0, 1] = f.higgs_conjugate[:, gauge.H1_0]
    phi[:5, 1] = f.higgs[:, gauge.H2_PLUS :]
    phi[5, :, 1] = f.vevs[::3]
    dagger = phi.take((*ANTI_HIGGS, 5), axis=0).conj()
    products = (dagger.reshape(12, 2) @ phi.reshape(12, 2).T).reshape(6, 2, 6, 2)
    pairs = products.swapaxes(1, 2).reshape(6, 6, 4)  # [boson, boson, ab]
    linear, quadratic = pairs[5, :5] + pairs[:5, 5], pairs[:5, :5].reshape(25, 4)
    return (linear @ quartics @ quadratic.T).take(_PERMUTED).sum(axis=0)


VERTICES = (
    Vertices(
        Lorentz.SFF, _all(HIGGS_BOSONS, ELECTROWEAKINOS, ELECTROWEAKINOS), _higgs_electroweakinos
    ),
    Vertices(
        Lorentz.VFF, _all(VECTOR_BOSONS, ELECTROWEAKINOS, ELECTROWEAKINOS), _vector_electroweakinos
    ),
    Vertices(Lorentz.SFF, _HIGGS_FERMION_LEGS, _higgs_fermions),
    Vertices(Lorentz.SFF, _SFERMION_LEGS, _sfermion_fermion_electroweakino),
    Vertices(Lorentz.VFF, _DOUBLET_LEGS, lambda f: f.gauge.doublets),
    Vertices(Lorentz.VFF, _SINGLET_LEGS, lambda f: -f.gauge.singlets),
    Vertices(Lorentz.VSS, _all(VECTOR_BOSONS, HIGGS_BOSONS, HIGGS_BOSONS), _vector_higgs_higgs),
    Vertices(Lorentz.VVS, _all(VECTOR_BOSONS, VECTOR_BOSONS, HIGGS_BOSONS), _vector_vector_higgs),
    Vertices(Lorentz.VVS, [("g", "g", "h")], _gluon_gluon_higgs),
    Vertices(Lorentz.VVV, _all(*[VECTOR_BOSONS] * 3), lambda f: f.gauge.three_vectors),
    Vertices(Lorentz.SSS, _all(*[HIGGS_BOSONS] * 3), _three_higgs),
)
