"""One helicity amplitude for each spin structure (Edsjö and Gondolo 1997, section 4).

Each function returns Σ_helicities |Σ_diagrams M|² of Eq. 81. The couplings and propagators
arrive already summed over the exchanged particles; the Lorentz structures are those of
`interactions.vertices.Lorentz`.
"""

import itertools
import math
from collections.abc import Sequence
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
from relic_core.compiled.lanes import Real, if_greater, sqrt
from relic_core.compiled.tracing import traced


class Exchanges(NamedTuple):
    s_scalar: ChiralSum
    s_vector_space: ChiralSum
    s_vector_time: ChiralSum
    t: ChiralSum
    u: ChiralSum


def _initial_state(kin: Kinematics, cos_theta: Real) -> tuple[Matrix, Matrix, Matrix]:
    """The spinors u₁ and u₂, and the four-momentum p₁."""
    cos_half, sin_half = sqrt((1 + cos_theta) / 2), sqrt((1 - cos_theta) / 2)
    m, e, p = kin.masses, kin.energies, kin.p
    return (
        u_spinors(m[0], e[0], p, cos_half, sin_half),
        u_spinors(m[1], e[1], p, -sin_half, cos_half),
        matrix([e[0], 2 * p * sin_half * cos_half, 0, p * cos_theta]),
    )


def _chiral(couplings: Sequence[Any]) -> Matrix:
    """left P_L + right P_R."""
    return CHIRAL[0] * couplings[0] + CHIRAL[1] * couplings[1]


def polarisations(kin: Kinematics, particle: int) -> list[Matrix]:
    """ε* of final particle 3 or 4. A photon's longitudinal one is zero."""
    mass, energy = kin.masses[particle - 1], kin.energies[particle - 1]
    over_mass = if_greater(mass, 0.0, 1 / if_greater(mass, 0.0, mass, 1.0), 0.0)
    direction, root = (1 if particle == 3 else -1), math.sqrt(0.5)
    return [
        matrix([0, root, root, 0]),
        matrix([0, root, -root, 0]),
        matrix([kin.k * over_mass, 0, 0, direction * energy * over_mass]),
    ]


def boson_pair(
    kin: Kinematics,
    cos_theta: Real,
    sums: Any,
    states3: Sequence[Matrix | None],
    states4: Sequence[Matrix | None],
) -> Real:
    """M = v̄₂ Γ u₁, summed over the given polarisation vectors. None stands for a scalar."""
    exchanges = Exchanges(*sums)
    u1, u2, p1 = _initial_state(kin, cos_theta)
    v2_bar = bar(v_spinors(u2))
    k3, k4 = matrix([kin.energies[2], 0, 0, kin.k]), matrix([kin.energies[3], 0, 0, -kin.k])
    total = matrix([kin.sqrt_s, 0, 0, 0])

    def fermion_exchange(sum_: ChiralSum, far: Matrix, q: Matrix, near: Matrix) -> Matrix:
        # The projectors pick q̸ or 1; the exchanged masses are already in the sums.
        line = (slash(q) + IDENTITY) @ near
        return far @ (CHIRAL[0] @ line @ _chiral(sum_[0]) + CHIRAL[1] @ line @ _chiral(sum_[1]))

    squared: Real = 0.0
    for e3, e4 in itertools.product(states3, states4):
        # The three-boson vertex, for an s-channel scalar and for an s-channel vector.
        if e3 is None:
            density, current = 1, k4 - k3
        elif e4 is None:
            density, current = dot(e3, total + k4), e3
        else:
            density = dot(e3, e4)
            current = (k3 - k4) * density + e4 * dot(e3, total + k4) - e3 * dot(e4, total + k3)
        vertex3, vertex4 = (IDENTITY if e is None else slash(e) for e in (e3, e4))
        gamma = (
            _chiral(exchanges.s_scalar[0]) * density
            - slash([0, *current[1:]]) @ _chiral(exchanges.s_vector_space[0])
            - slash([current[0], 0, 0, 0]) @ _chiral(exchanges.s_vector_time[0])
            + fermion_exchange(exchanges.t, vertex4, p1 - k3, vertex3)
            + fermion_exchange(exchanges.u, vertex3, p1 - k4, vertex4)
        )
        squared += sum_of_squares(v2_bar @ (gamma @ u1))
    return squared


@traced
def scalar_scalar(kin: Kinematics, cos_theta: Real, sums: Any) -> Real:
    return boson_pair(kin, cos_theta, sums, [None], [None])


@traced
def vector_scalar(kin: Kinematics, cos_theta: Real, sums: Any) -> Real:
    return boson_pair(kin, cos_theta, sums, polarisations(kin, 3), [None])


@traced
def vector_vector(kin: Kinematics, cos_theta: Real, sums: Any) -> Real:
    return boson_pair(kin, cos_theta, sums, polarisations(kin, 3), polarisations(kin, 4))


# γ^μ ⊗ γ_μ as (near matrix, far matrix): time, z, then x ± i y, which each flip one spin.
_TIME = (slash([1, 0, 0, 0]), slash([1, 0, 0, 0]))
_SPACE = (
    (slash([0, 0, 0, 1]), slash([0, 0, 0, -1])),
    (slash([0, 0.5, 0.5, 0]), slash([0, -1, 1, 0])),
    (slash([0, 0.5, -0.5, 0]), slash([0, -1, -1, 0])),
)


@traced
def fermion_pair(kin: Kinematics, cos_theta: Real, sums: Any) -> Real:
    """Two fermion lines. The amplitudes are indexed by the helicities [2, 1, 3, 4]."""
    exchanges = Exchanges(*sums)
    u1, u2, _ = _initial_state(kin, cos_theta)
    u3 = u_spinors(kin.masses[2], kin.energies[2], kin.k, 1.0, 0.0)
    u4 = u_spinors(kin.masses[3], kin.energies[3], kin.k, 0.0, 1.0)

    def two_lines(sum_: ChiralSum, near: tuple[Matrix, Matrix], far: tuple[Matrix, Matrix]) -> Any:
        """Σ sum[h′][h] (a P_h b)(c P_h′ d), for near = (a, b) and far = (c, d)."""
        lines = [near[0] @ projector @ near[1] for projector in CHIRAL]
        return sum(
            np.multiply.outer(lines[0] * left + lines[1] * right, far[0] @ projector @ far[1])
            for (left, right), projector in zip(sum_, CHIRAL, strict=True)
        )

    def s_channel(sum_: ChiralSum, near: Matrix, far: Matrix) -> Any:
        return two_lines(sum_, (bar(v_spinors(u2)) @ near, u1), (bar(u3) @ far, v_spinors(u4)))

    s = s_channel(exchanges.s_scalar, IDENTITY, IDENTITY)
    s = s - s_channel(exchanges.s_vector_time, *_TIME)
    s = s - sum(s_channel(exchanges.s_vector_space, *gammas) for gammas in _SPACE)
    t = two_lines(exchanges.t, (bar(u3), u1), (bar(u4), u2))  # [3, 1, 4, 2]
    u = two_lines(exchanges.u, (bar(u4), u1), (bar(u3), u2))  # [4, 1, 3, 2]
    # Each sign is the parity of the order in which the spinors stand (Denner et al. 1992).
    return sum_of_squares(s + t.transpose(3, 1, 0, 2) - u.transpose(3, 1, 2, 0))
