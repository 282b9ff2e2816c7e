"""Higgs widths: the sum of all open tree-level two-body decays, from the vertex table.

QCD corrections enter through the quark masses, which each boson takes at its own mass, and
through h → gg.
"""

import functools
import itertools
import math

import numpy as np

from relic_core.arrays import Complexes, Floats, Integers
from relic_core.compiled.kernels import kernel
from relic_core.interactions.fields import Fields
from relic_core.interactions.higgs_sfermions import higgs_sfermion_couplings
from relic_core.interactions.lookup import boson_vertex, fermion_vertex
from relic_core.interactions.particles import (
    ANTIFERMIONS,
    ELECTROWEAKINOS,
    HIGGS_BOSONS,
    PARTICLES,
    VECTOR_BOSONS,
    Spin,
    anti,
)
from relic_core.model.standard_model import COLOURS, FLAVOURS

DECAYING = ("h", "H", "A", "H+")
_PARENTS = np.array([PARTICLES[name].number for name in DECAYING])
_FIRST_PARENT, _FIRST_FLAVOUR = PARTICLES[DECAYING[0]].number, PARTICLES[FLAVOURS[0]].number
_FERMIONS = -1  # in place of the number of vectors among the products


@functools.cache
def decays() -> tuple[tuple[tuple[str, str, str], ...], Integers]:
    """Each decay (parent, product, product) without sfermions, and its row for the kernel."""
    fermion_pairs = [
        *itertools.combinations_with_replacement(ELECTROWEAKINOS, 2),
        *itertools.product(FLAVOURS, ANTIFERMIONS),
    ]
    boson_pairs = list(itertools.combinations_with_replacement(VECTOR_BOSONS + HIGGS_BOSONS, 2))
    names, rows = [], []
    for parent, (a, b) in itertools.product(DECAYING, fermion_pairs + boson_pairs):
        first, second = PARTICLES[a], PARTICLES[b]
        if PARTICLES[parent].charge != first.charge + second.charge:
            continue
        if first.spin is Spin.FERMION:
            slots, kind = fermion_vertex(parent, a, anti(b)), _FERMIONS
        else:
            slots, kind = boson_vertex(parent, anti(a), anti(b)), (first.spin + second.spin) // 2
        if slots:
            names.append((parent, a, b))
            numbers = PARTICLES[parent].number, first.number, second.number
            rows.append((*numbers, kind, *slots, first.colours, 2 if a == b else 1))
    return tuple(names), np.array(rows)


@kernel
def partial_widths(
    table: Integers, masses: Floats, couplings: Complexes, fermion_masses: Floats
) -> Floats:
    """Γ = N_c k Σ|M|² / (8π M² S) in GeV, for each row of the table.

    fermion_masses[parent, flavour] replace those in `masses`, and rescale the Yukawa couplings.
    """
    widths = np.empty(len(table))
    for row in range(len(table)):
        mass, m1, m2 = masses[table[row, 0]], masses[table[row, 1]], masses[table[row, 2]]
        kind, left, right = table[row, 3], couplings[table[row, 4]], couplings[table[row, 5]]
        if table[row, 1] >= _FIRST_FLAVOUR:
            own = fermion_masses[table[row, 0] - _FIRST_PARENT]
            own1, own2 = own[table[row, 1] - _FIRST_FLAVOUR], own[table[row, 2] - _FIRST_FLAVOUR]
            left *= own1 / m1 if m1 else 1.0
            right *= own2 / m2 if m2 else 1.0
            m1, m2 = own1, own2
        widths[row] = 0.0
        if mass <= m1 + m2:
            continue
        k = math.sqrt((mass**2 - (m1 + m2) ** 2) * (mass**2 - (m1 - m2) ** 2)) / (2 * mass)
        dot = (mass**2 - m1**2 - m2**2) / 2  # k₁·k₂
        squared = left.real**2 + left.imag**2
        if kind == _FERMIONS:
            interference = left.real * right.real + left.imag * right.imag
            squared += right.real**2 + right.imag**2
            squared = 2 * dot * squared - 4 * m1 * m2 * interference
        elif kind == 1:
            squared *= (2 * mass * k / m1) ** 2
        elif kind == 2:
            squared *= 2 + (dot / (m1 * m2)) ** 2
        widths[row] = table[row, 6] / table[row, 7] * k * squared / (8 * math.pi * mass**2)
    return widths


def _widths_to_sfermions(fields: Fields, parents: Floats) -> Floats:
    masses = fields.spectrum.sfermion_masses.reshape(6, 4)
    m1, m2, s = masses[:, :, None], masses[:, None, :], parents[:, None, None, None] ** 2
    kallen = np.maximum(s - (m1 + m2) ** 2, 0) * (s - (m1 - m2) ** 2)
    squared = np.abs(higgs_sfermion_couplings(fields)[:4]) ** 2
    total = (np.sqrt(kallen) * squared).sum(axis=(2, 3)) @ COLOURS[::2]
    return np.divide(total, 16 * math.pi * parents**3, out=total, where=total > 0)


def higgs_widths(fields: Fields, masses: Floats, couplings: Complexes) -> dict[str, float]:
    """Total widths in GeV. Those that the spectrum already has are kept."""
    spectrum = fields.spectrum
    _, table = decays()
    parts = partial_widths(
        table, masses, couplings, spectrum.physics.quark_masses.in_decays(spectrum)
    )
    widths = np.bincount(table[:, 0], parts).take(_PARENTS).astype(float)
    to_gluons = spectrum.physics.quark_masses.gluon_coupling(spectrum, spectrum.m_h)
    widths[0] += to_gluons**2 / (2 * math.pi * spectrum.m_h)
    if max(spectrum.m_H, spectrum.m_a, spectrum.m_hpm) > 2 * spectrum.sfermion_masses.min():
        widths = widths + _widths_to_sfermions(fields, masses.take(_PARENTS))
    return {**dict(zip(DECAYING, widths.tolist(), strict=True)), **spectrum.higgs_widths}
