"""The width of any decay into two particles, from its one vertex. Masses and widths are in GeV.

Γ = k Σ|M|² / (8π M²), where M is the parent's mass and k the momentum of the products. The sum runs
over the products' spins and colours, and is averaged over the parent's. `vertices` has the Lorentz
structures from which `two_body_width` takes Σ|M|².
"""

import functools
import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import inlined, kernel
from relic_core.inputs.standard_model import FLAVOURS
from relic_core.interactions.colour import vertex_tensor
from relic_core.interactions.couplings import CouplingTable
from relic_core.interactions.particles import ORDINARY, PARTICLES, SPARTICLES, Spin, anti
from relic_core.interactions.vertices import Vertex, boson_vertex, fermion_vertex
from relic_core.support.arrays import Complexes, Floats, Records

# The spins of the parent and of its two products: S for a scalar, F a fermion and V a vector.
_KINDS = ("SSS", "SVS", "SVV", "SFF", "FFS", "FFV", "VFF")
S_TO_SS, S_TO_VS, S_TO_VV, S_TO_FF, F_TO_FS, F_TO_FV, V_TO_FF = range(len(_KINDS))

# One decay: the numbers of its three particles, its kind, and the places of its two couplings.
_DECAY = np.dtype(
    [
        *((name, np.int64) for name in ("parent", "first", "second", "kind", "left", "right")),
        ("factor", np.float64),  # from colours, and halved for identical products
    ]
)
_FIRST_HIGGS, _FIRST_FLAVOUR = PARTICLES["h"].number, PARTICLES[FLAVOURS[0]].number
_FLAVOUR_COUNT = len(FLAVOURS)
_MASSIVE = tuple(name for name in ORDINARY if name not in ("gamma", "g"))
_USUAL_MASSES = np.empty((0, len(FLAVOURS)))

Decay = tuple[str, str, str]  # the parent and its products: fermions first, and then vectors


@inlined
def abs_squared(z: complex) -> float:
    """|z|² inside a kernel, without the square root that `abs` would take."""
    return z.real * z.real + z.imag * z.imag


@kernel
def two_body_width(
    kind: int, mass: float, m1: float, m2: float, left: complex, right: complex
) -> float:
    """Γ for a parent of this mass, without colour factors. It is zero if the decay is closed."""
    if mass <= m1 + m2:
        return 0.0
    above, below = (mass - m1 - m2) * (mass + m1 + m2), (mass - m1 + m2) * (mass + m1 - m2)
    k = math.sqrt(above * below) / (2 * mass)
    # With fermions, the parts without and with γ₅ do not interfere. Written so, no large terms
    # cancel when the masses are close.
    plain, with_gamma5 = abs_squared(left + right) / 4, abs_squared(left - right) / 4
    gap2, sum2 = (mass - m1) ** 2, (mass + m1) ** 2
    if kind == S_TO_SS:
        squared = abs_squared(left)
    elif kind == S_TO_VS:
        squared = abs_squared(left) * (2 * mass * k / m1) ** 2
    elif kind == S_TO_VV:
        squared = abs_squared(left) * (2 + ((mass**2 - m1**2 - m2**2) / (2 * m1 * m2)) ** 2)
    elif kind == S_TO_FF:
        squared = 2 * (plain * above + with_gamma5 * below)
    elif kind == F_TO_FS:
        squared = plain * (sum2 - m2**2) + with_gamma5 * (gap2 - m2**2)
    elif kind == F_TO_FV:
        squared = plain * (gap2 - m2**2) * (sum2 / m2**2 + 2)
        squared += with_gamma5 * (sum2 - m2**2) * (gap2 / m2**2 + 2)
    else:
        squared = 2 / 3 * plain * below * (2 + ((m1 + m2) / mass) ** 2)
        squared += 2 / 3 * with_gamma5 * above * (2 + ((m1 - m2) / mass) ** 2)
    return k * squared / (8 * math.pi * mass**2)


@kernel
def _fill_widths(
    decays: Records, masses: Floats, couplings: Complexes, at_higgs_masses: Floats, widths: Floats
) -> None:
    for row in range(len(decays)):
        decay = decays[row]
        mass, m1, m2 = masses[decay.parent], masses[decay.first], masses[decay.second]
        left, right = couplings[decay.left], couplings[decay.right]
        if len(at_higgs_masses) and 0 <= decay.first - _FIRST_FLAVOUR < _FLAVOUR_COUNT:
            own1 = at_higgs_masses[decay.parent - _FIRST_HIGGS, decay.first - _FIRST_FLAVOUR]
            own2 = at_higgs_masses[decay.parent - _FIRST_HIGGS, decay.second - _FIRST_FLAVOUR]
            left *= own1 / m1 if m1 else 1.0
            right *= own2 / m2 if m2 else 1.0
            m1, m2 = own1, own2
        widths[row] = decay.factor * two_body_width(decay.kind, mass, m1, m2, left, right)


class TwoBodyTable(NamedTuple):
    """Some decays, open or not. It is built once, and serves every spectrum."""

    decays: tuple[Decay, ...]
    rows: Records
    couplings: CouplingTable

    def widths(
        self, masses: Floats, couplings: Complexes, at_higgs_masses: Floats = _USUAL_MASSES
    ) -> Floats:
        """The width of each decay.

        Args:
            masses: by `Particle.number`.
            couplings: the values of `self.couplings`.
            at_higgs_masses: if the parents are Higgs bosons, the masses [h H A H⁺, flavour] that
                each gives to quarks and leptons. The Yukawa couplings are rescaled to them.
        """
        widths = np.empty(len(self.rows))
        _fill_widths(self.rows, masses, couplings, at_higgs_masses, widths)
        return widths


def _spins(decay: Decay) -> str:
    return "".join("SFV"[PARTICLES[name].spin] for name in decay)


def vertex_of(decay: Decay) -> Vertex | None:
    """The vertex of a decay, or None if there is none."""
    parent, a, b = decay
    if PARTICLES[parent].spin is Spin.FERMION:
        return fermion_vertex(anti(b), a, parent)
    if PARTICLES[a].spin is Spin.FERMION:
        return fermion_vertex(parent, a, anti(b))
    return boson_vertex(parent, anti(a), anti(b))


@functools.cache
def decays_of(parent: str) -> tuple[Decay, ...]:
    """Every decay that has a vertex, whatever the masses, but for those into a photon or gluon."""
    pairs: Iterable[tuple[str, str]] = itertools.product(_MASSIVE, SPARTICLES)
    if parent in ORDINARY:
        alike = (itertools.combinations_with_replacement(x, 2) for x in (_MASSIVE, SPARTICLES))
        pairs = itertools.chain(*alike)
    charge, found = PARTICLES[parent].charge, []
    for a, b in pairs:
        if PARTICLES[a].charge + PARTICLES[b].charge == charge:
            spin_a, spin_b = PARTICLES[a].spin, PARTICLES[b].spin
            in_order = spin_a is Spin.FERMION or spin_b is Spin.SCALAR or spin_a is spin_b
            decay = (parent, a, b) if in_order else (parent, b, a)
            if _spins(decay) in _KINDS and vertex_of(decay):
                found.append(decay)
    return tuple(found)


def table_of(decays: Iterable[Decay]) -> TwoBodyTable:
    """The table of these decays. Those without a vertex are left out."""
    vertices = {decay: vertex for decay in decays if (vertex := vertex_of(decay))}
    couplings, rows = CouplingTable(vertices.values()), []
    for decay, vertex in vertices.items():
        parent, first, second = (PARTICLES[name] for name in decay)
        tensor = vertex_tensor(tuple(PARTICLES[name].colour for name in vertex.absorbed))
        factor = np.vdot(tensor, tensor).real / parent.colours / (2 if decay[1] == decay[2] else 1)
        kind = _KINDS.index(_spins(decay))
        numbers = parent.number, first.number, second.number
        rows.append((*numbers, kind, *couplings.places(vertex), factor))
    return TwoBodyTable(tuple(vertices), np.array(rows, _DECAY), couplings)
