"""Sum coupling × propagator over the diagrams that share a spin structure.

A sum has one entry for each pair of chiralities, indexed [far vertex][near vertex].
"""

from typing import TypeAlias

from relic_core.annihilation.kinematics import Kinematics
from relic_core.compiled.lanes import Complex, Real, if_greater, maximum
from relic_core.compiled.tracing import traced

ChiralSum: TypeAlias = tuple[tuple[Complex, ...], ...]
Couplings: TypeAlias = tuple[Complex, ...]  # near left, near right, far left, far right


@traced
def empty_sum() -> ChiralSum:
    zero = Complex(0.0, 0.0)
    return (zero, zero), (zero, zero)


def _add(total: ChiralSum, couplings: Couplings, same: Complex, opposite: Complex) -> ChiralSum:
    """`same` is the propagator between equal chiralities, `opposite` between different ones."""
    return tuple(
        tuple(
            total[far][near]
            + couplings[2 + far] * (couplings[near] * (same if far == near else opposite))
            for near in (0, 1)
        )
        for far in (0, 1)
    )


def _breit_wigner(sqrt_s: Real, mass: Real, width: Real) -> Complex:
    return Complex((sqrt_s - mass) * (sqrt_s + mass), mass * width).reciprocal()


@traced
def add_s_channel(
    total: ChiralSum, kin: Kinematics, mass: Real, width: Real, couplings: Couplings
) -> ChiralSum:
    """A scalar, or the space components of a vector."""
    propagator = _breit_wigner(kin.sqrt_s, mass, width)
    return _add(total, couplings, propagator, propagator)


@traced
def add_time_component(
    total: ChiralSum, kin: Kinematics, mass: Real, width: Real, couplings: Couplings
) -> ChiralSum:
    """In unitary gauge, g₀₀ − q₀q₀/m² is 1 − s/m². A photon's current has no time component."""
    numerator = if_greater(mass, 0.0, 1 - (kin.sqrt_s / mass) ** 2, 0.0)
    propagator = _breit_wigner(kin.sqrt_s, mass, width) * numerator
    return _add(total, couplings, propagator, propagator)


@traced
def add_exchange(
    total: ChiralSum,
    q2: Real,
    mass: Real,
    width_over_mass: Real,
    numerators: tuple[Real, Real],
    couplings: Couplings,
) -> ChiralSum:
    """A sparticle in the t or u channel: 1 / (q² − m² + iΓ max(q², 0)/m).

    The width regulates real poles and vanishes for spacelike q. A constant one would spoil the
    cancellation among longitudinal gauge bosons, by a factor of 2.5 in Ωh² at 7 TeV.
    """
    propagator = Complex(q2 - mass**2, width_over_mass * maximum(q2, 0.0)).reciprocal()
    return _add(total, couplings, propagator * numerators[0], propagator * numerators[1])
