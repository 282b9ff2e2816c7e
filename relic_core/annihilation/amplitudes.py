"""The helicity amplitudes of each spin structure (Edsjö and Gondolo 1997, section 4).

Each function returns Σ_diagrams M as a list of arrays: one array over the fermions' helicities for
each polarisation of the vectors. The couplings and propagators arrive already summed over the
exchanged particles. `interactions.vertices` has the Lorentz structures of the vertices.

The process is 1 + 2 → 3 + 4, and its spins are four letters: F for a fermion, S for a scalar and V
for a vector. A diagram's *near* vertex is the one that the fermion flow meets first, and the other
is the *far* one. The formulas run once, while the kernel compiles: see `compiled.lanes`.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from relic_core.annihilation.dirac import (
    CHIRAL,
    IDENTITY,
    Matrix,
    bar,
    dot,
    matrix,
    slash,
    sum_of_squares,
    u_spinors,
    v_spinors,
)
from relic_core.annihilation.kinematics import Kinematics
from relic_core.annihilation.propagators import ChiralSum
from relic_core.annihilation.tables import STRUCTURES
from relic_core.compiled.lanes import Real, if_greater, sqrt
from relic_core.compiled.tracing import traced

Polarisation = Matrix | None  # None for a scalar


class Exchanges(NamedTuple):
    """The sums over the diagrams of each kind."""

    s_matter: ChiralSum  # scalars or fermions, and contact terms
    s_vector_space: ChiralSum
    s_vector_time: ChiralSum
    t: ChiralSum
    u: ChiralSum


class Scattering:
    """The momenta, spinors and polarisations of the four particles, which have these spins."""

    def __init__(self, kin: Kinematics, cos_theta: Real, spins: str) -> None:
        self.kin, self.spins = kin, spins
        cos, sin = sqrt((1 + cos_theta) / 2), sqrt((1 - cos_theta) / 2)
        self._half_angles = (cos, sin), (-sin, cos), (1.0, 0.0), (0.0, 1.0)
        self._cos, self._sin = cos_theta, 2 * sin * cos  # of the whole angle
        e = kin.energies
        self.total = matrix([kin.sqrt_s, 0, 0, 0])
        self.p1 = matrix([e[0], kin.p * self._sin, 0, kin.p * cos_theta])
        self.p2 = matrix([e[1], *-self.p1[1:]])
        self.k3, self.k4 = matrix([e[2], 0, 0, kin.k]), matrix([e[3], 0, 0, -kin.k])

    def u(self, particle: int) -> Matrix:
        """The spinors of particle 1, 2, 3 or 4."""
        i = particle - 1
        return u_spinors(self.kin.large[i], self.kin.small[i], *self._half_angles[i])

    def fusion(self, vector: Any) -> tuple[Matrix, Matrix]:
        """v̄₂ Γ and u₁ of an s channel, with Γ = γ·vector, or 1 if `vector` is None.

        Their product is the same in any frame. So they are given in the one in which particle 1
        moves along z, where half of their entries are zero.
        """
        large, small = self.kin.large, self.kin.small
        u1, u2 = u_spinors(large[0], small[0], 1.0, 0.0), u_spinors(large[1], small[1], 0.0, 1.0)
        if vector is None:
            return bar(v_spinors(u2)), u1
        t, x, iy, z = vector
        turned = t, self._cos * x - self._sin * z, iy, self._sin * x + self._cos * z
        return bar(v_spinors(u2)) @ slash(turned), u1

    def polarisations(self, particle: int) -> list[Polarisation]:
        """ε* of particle 3 or 4. A massless vector has only the two physical ones, and a zero."""
        if self.spins[particle - 1] == "S":
            return [None]
        mass, energy = self.kin.masses[particle - 1], self.kin.energies[particle - 1]
        over_mass = if_greater(mass, 0.0, 1 / if_greater(mass, 0.0, mass, 1.0), 0.0)
        direction, root = (1 if particle == 3 else -1), math.sqrt(0.5)
        return [
            matrix([0, root, root, 0]),
            matrix([0, root, -root, 0]),
            matrix([self.kin.k * over_mass, 0, 0, direction * energy * over_mass]),
        ]

    def three_bosons(self, e3: Polarisation, e4: Polarisation) -> tuple[Any, Matrix]:
        """The vertex of particles 3 and 4 with an s-channel scalar, and with a vector.

        Callers name the first, a number, the density, and the second, a four-vector, the current.
        """
        if e3 is None:
            return 1, self.k4 - self.k3
        along3 = 2 * dot(e3, self.total)  # ε₃·(p₁ + p₂ + k₄)
        if e4 is None:
            return along3, e3
        density, along4 = dot(e3, e4), 2 * dot(e4, self.total)
        return density, (self.k3 - self.k4) * density + e4 * along3 - e3 * along4


def _vertex(polarisation: Polarisation) -> Matrix:
    """What a boson puts on a fermion line."""
    return IDENTITY if polarisation is None else slash(polarisation)


def _scalar_leg(polarisation: Polarisation, momentum: Matrix) -> Any:
    """What a boson puts on the line of a scalar with this external momentum."""
    return 1 if polarisation is None else 2 * dot(polarisation, momentum)


def _line(couplings: Sequence[Any], left: Matrix, right: Matrix) -> Matrix:
    """left (c_L P_L + c_R P_R) right."""
    return (left @ CHIRAL[0] @ right) * couplings[0] + (left @ CHIRAL[1] @ right) * couplings[1]


def _propagated(sum_: ChiralSum, q: Matrix, near: Matrix, spinors: Matrix) -> Matrix:
    """Spinors after the near vertex, the propagator q̸ + m, and the far vertex's couplings.

    The projectors pick q̸ or 1; the exchanged masses are already in the sum.
    """
    lines = [(slash(q) + IDENTITY) @ (near @ (projector @ spinors)) for projector in CHIRAL]
    ll, lr, rl, rr = ((CHIRAL[far] @ lines[h]) * sum_[far][h] for far in (0, 1) for h in (0, 1))
    return ll + lr + rl + rr


def _far_couplings(sum_: ChiralSum) -> list[Any]:
    """The far vertex's left and right couplings, if the near one has only bosons."""
    return [sum_[0][0], sum_[1][0]]


def fermions_to_bosons(s: Scattering, sums: Exchanges) -> list[Matrix]:
    """M = v̄₂ Γ u₁, over the helicities [2, 1]."""
    u1, v2_bar = s.u(1), bar(v_spinors(s.u(2)))
    scalar = _line(sums.s_matter[0], *s.fusion(None))
    vector = [  # the current, by component
        _line((sums.s_vector_space if mu else sums.s_vector_time)[0], *s.fusion(unit))
        for mu, unit in enumerate(IDENTITY)
    ]
    states3, states4 = s.polarisations(3), s.polarisations(4)
    # Each half of a t- or u-channel diagram depends on one polarisation only.
    halves3, halves4 = (
        [(v2_bar @ _vertex(e), _propagated(sum_, s.p1 - k, _vertex(e), u1)) for e in states]
        for states, sum_, k in ((states3, sums.t, s.k3), (states4, sums.u, s.k4))
    )
    amplitudes = []
    for (e3, (far3, near3)), (e4, (far4, near4)) in itertools.product(
        zip(states3, halves3, strict=True), zip(states4, halves4, strict=True)
    ):
        density, current = s.three_bosons(e3, e4)
        s_channel = scalar * density - sum(vector[mu] * current[mu] for mu in range(len(vector)))
        amplitudes.append(s_channel + far4 @ near3 + far3 @ near4)
    return amplitudes


# γ^μ ⊗ γ_μ as (near vector, far vector): time, z, then x ± i y, which each flip one spin.
_TIME = (1, 0, 0, 0), (1, 0, 0, 0)
_SPACE = (
    ((0, 0, 0, 1), (0, 0, 0, -1)),
    ((0, 0.5, 0.5, 0), (0, -1, 1, 0)),
    ((0, 0.5, -0.5, 0), (0, -1, -1, 0)),
)


def fermions_to_fermions(s: Scattering, sums: Exchanges) -> list[Matrix]:
    """Two fermion lines, over the helicities [2, 1, 3, 4]."""
    u1, u2, u3, u4 = map(s.u, (1, 2, 3, 4))

    def two_lines(sum_: ChiralSum, near: tuple[Matrix, Matrix], far: tuple[Matrix, Matrix]) -> Any:
        """Σ sum[h′][h] (a P_h b)(c P_h′ d), for near = (a, b) and far = (c, d)."""
        lines = [near[0] @ projector @ near[1] for projector in CHIRAL]
        # The far line is the sparse one, and often has no angle in it: it takes the couplings.
        return sum(
            np.multiply.outer(lines[h], _line([sum_[0][h], sum_[1][h]], *far)) for h in (0, 1)
        )

    def s_channel(sum_: ChiralSum, near: Any, far: Any) -> Any:
        return two_lines(sum_, s.fusion(near), (bar(u3) @ _vertex(far), v_spinors(u4)))

    total = s_channel(sums.s_matter, None, None)
    total = total - s_channel(sums.s_vector_time, *_TIME)
    total = total - sum(s_channel(sums.s_vector_space, *vectors) for vectors in _SPACE)
    t = two_lines(sums.t, (bar(u3), u1), (bar(u4), u2))  # [3, 1, 4, 2]
    u = two_lines(sums.u, (bar(u4), u1), (bar(u3), u2))  # [4, 1, 3, 2]
    # Each sign is the parity of the order in which the spinors stand (Denner et al. 1992).
    return [total + t.transpose(3, 1, 0, 2) - u.transpose(3, 1, 2, 0)]


def fermion_and_scalar(s: Scattering, sums: Exchanges) -> list[Matrix]:
    """M = ū₃ Γ u₁, over the helicities [3, 1]. The t channel holds a sfermion."""
    u1, u3_bar = s.u(1), bar(s.u(3))
    fused = _propagated(sums.s_matter, s.total, IDENTITY, u1)
    sfermion = _line(sums.t[0], u3_bar, u1)
    return [
        u3_bar @ _vertex(e4) @ fused
        + sfermion * _scalar_leg(e4, s.p2)
        + u3_bar @ _propagated(sums.u, s.p1 - s.k4, _vertex(e4), u1)
        for e4 in s.polarisations(4)
    ]


def scalars_to_fermions(s: Scattering, sums: Exchanges) -> list[Matrix]:
    """M = ū₃ Γ v₄, over the helicities [3, 4]."""
    u3_bar, v4, current = bar(s.u(3)), v_spinors(s.u(4)), s.p1 - s.p2
    return [
        _line(_far_couplings(sums.s_matter), u3_bar, v4)
        - _line(_far_couplings(sums.s_vector_space), u3_bar @ slash([0, *current[1:]]), v4)
        - _line(_far_couplings(sums.s_vector_time), u3_bar @ slash([current[0], 0, 0, 0]), v4)
        + u3_bar @ _propagated(sums.t, s.k3 - s.p1, IDENTITY, v4)
        + u3_bar @ _propagated(sums.u, s.p1 - s.k4, IDENTITY, v4)
    ]


def scalars_to_bosons(s: Scattering, sums: Exchanges) -> list[Matrix]:
    """One number for each polarisation."""
    matter, space, time, t, u = (sum_[0][0] for sum_ in sums)
    initial = s.p1 - s.p2
    amplitudes = []
    for e3, e4 in itertools.product(s.polarisations(3), s.polarisations(4)):
        density, current = s.three_bosons(e3, e4)
        amplitude = (
            matter * density
            - space * dot(matrix([0, *initial[1:]]), current)
            - time * (initial[0] * current[0])
            + t * (_scalar_leg(e3, s.p1) * _scalar_leg(e4, s.p2))
            + u * (_scalar_leg(e4, s.p1) * _scalar_leg(e3, s.p2))
        )
        amplitudes.append(matrix([amplitude]))
    return amplitudes


def formula_for(spins: str) -> Callable[[Scattering, Exchanges], list[Matrix]]:
    """The function that serves a process with these spins, one of STRUCTURES."""
    if spins.startswith("FF"):
        return fermions_to_fermions if spins.endswith("FF") else fermions_to_bosons
    if spins.startswith("SS"):
        return scalars_to_fermions if spins.endswith("FF") else scalars_to_bosons
    return fermion_and_scalar


def helicity_amplitudes(spins: str, kin: Kinematics, cos_theta: Real, sums: Any) -> list[Matrix]:
    """The amplitudes of a process with these spins. `sums` are its Exchanges, in order."""
    return formula_for(spins)(Scattering(kin, cos_theta, spins), Exchanges(*sums))


@traced
def squared_amplitude(structure: int, kin: Kinematics, cos_theta: Real, sums: Any) -> Real:
    """Σ|M|² of Eq. 81. `structure`, a place in STRUCTURES, must be a constant."""
    return sum_of_squares(helicity_amplitudes(STRUCTURES[structure], kin, cos_theta, sums))
