"""The strong coupling as compiled code takes it, and the Bohr momentum that it gives a pair."""

import math
from typing import NamedTuple

from relic_core.compiled.kernels import subroutine
from relic_core.inputs.physics import Physics
from relic_core.inputs.qcd import running
from relic_core.support.arrays import Records


class StrongCoupling(NamedTuple):
    """The parts of a `Physics` that set α_s."""

    regimes: Records
    scale: float


def strong_coupling_of(physics: Physics) -> StrongCoupling:
    """For `alpha_s`."""
    return StrongCoupling(physics.qcd.regimes, float(physics.scale))


@subroutine
def alpha_s(strong: StrongCoupling, energy: float) -> float:
    """`Physics.strong_coupling` at this energy in GeV."""
    return math.pi * running(strong.regimes, strong.scale * energy)[1]


@subroutine
def bohr_momentum(strong: StrongCoupling, coefficient: float) -> float:
    """The solution of κ = coefficient × α_s(κ), in GeV.

    Level n of a pair with the reduced mass μ and the potential −|C| α_s/r has the coefficient
    μ|C|/n, and its wave function falls as e^(−κr).
    """
    kappa = coefficient * alpha_s(strong, coefficient / 8)
    for _ in range(30):
        before = kappa
        # α_s falls about as κ^(−1/5), so plain iteration would overshoot by a fifth.
        kappa = (5 * coefficient * alpha_s(strong, kappa) + kappa) / 6
        if abs(kappa - before) <= 1e-9 * kappa:
            break
    return kappa
