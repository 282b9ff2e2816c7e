"""Find vertices by their particles, once; fill in their couplings for each spectrum.

A *slot* is a place in the array that `coupling_values` returns. Diagrams hold slots, so they
are generated once and serve every model.
"""

import functools
from collections.abc import Mapping

import numpy as np

from relic_core.arrays import Complexes
from relic_core.interactions.fields import Fields
from relic_core.interactions.particles import PARTICLES, Spin, anti
from relic_core.interactions.vertices import VERTICES, Legs, Lorentz

_COUNT = sum(len(vertices.legs) for vertices in VERTICES)
CONJUGATE, NEGATIVE = _COUNT, 2 * _COUNT  # add these to a slot
ZERO = 3 * _COUNT  # the slot of a coupling that does not exist


def coupling_values(fields: Fields) -> Complexes:
    """Every coupling of the table, then their conjugates, their negatives, and zero."""
    values = np.concatenate([vertices.couplings(fields).ravel() for vertices in VERTICES])
    return np.concatenate((values, values.conj(), -values, (0,)))


def is_allowed(structure: Lorentz, legs: Legs) -> bool:
    """Whether charge, QED and CP let the vertex exist."""
    charges = [PARTICLES[name].charge for name in legs]
    if structure is Lorentz.VFF:
        charges[1] *= -1
    if sum(charges):
        return False
    if "gamma" in legs:  # a photon leaves a charged particle as it is
        numbers = {PARTICLES[name].number for name in legs if name != "gamma"}
        return len(numbers) == 1 and any(charges)
    if structure is Lorentz.VVV:
        return any(charges)
    if structure is Lorentz.VSS:
        return any(charges) or legs.count("A") == 1
    if structure is Lorentz.VVS:
        return legs[2] in ("h", "H")
    return structure is not Lorentz.SSS or legs.count("A") % 2 == 0


@functools.cache
def _slots() -> Mapping[Legs, int]:
    slots = {}
    entries = ((vertices.structure, legs) for vertices in VERTICES for legs in vertices.legs)
    for slot, (structure, legs) in enumerate(entries):
        if legs is not None and is_allowed(structure, legs):
            slots[legs] = slot
            if structure is Lorentz.SFF:
                slots[legs[0], legs[2], legs[1]] = slot
    return slots


@functools.cache
def fermion_vertex(boson: str, outgoing: str, incoming: str) -> tuple[int, int] | None:
    """The slots of (left, right) in −i [γ^μ] (left P_L + right P_R), or None if both vanish.

    `incoming` and `outgoing` follow the fermion flow, which may run either way along a line
    (Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387 (1992) 467): the spinor of particle a is
    (ξ_a, ξ†_ā), so a reversed line needs no rule of its own.
    """
    slots = _slots()
    if PARTICLES[boson].spin is Spin.VECTOR:
        left = slots.get((boson, outgoing, incoming))
        right, shift = slots.get((boson, anti(incoming), anti(outgoing))), NEGATIVE
    else:
        left = slots.get((boson, anti(outgoing), incoming))
        right, shift = slots.get((anti(boson), outgoing, anti(incoming))), CONJUGATE
    if left is None and right is None:
        return None
    return ZERO if left is None else left, ZERO if right is None else right + shift


@functools.cache
def boson_vertex(*bosons: str) -> tuple[int, int] | None:
    """(slot, ZERO) for three absorbed bosons, or None. Vectors move to the front, in order."""
    a, b, c = sorted(bosons, key=lambda name: -PARTICLES[name].spin)
    slot = _slots().get((a, b, c))
    return None if slot is None else (slot, ZERO)
