"""What the Boltzmann equation asks of a universe. `universes` has those that can be chosen."""

import dataclasses
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from relic_core.cosmology.plasma import Plasma
from relic_core.support.arrays import Floats
from relic_core.support.errors import checked_number


class Departure(NamedTuple):
    """How a universe differs from the standard one, at some temperatures."""

    hubble: Floats | float = 1.0  # H over that of radiation alone
    cooling: Floats | float = 1.0  # −d ln s/dt over 3H: below 1 while entropy is being made
    entropy: Floats | float = 1.0  # that of a comoving volume, over its value today
    injection: Floats | float = 0.0  # relic particles made by decays, per volume and time, in GeV⁴

    def growth_of_production(self) -> float:
        """d ln(n_eq² a³/H)/d ln x for relativistic particles, at the first of the temperatures.

        While a decaying field rules, a ∝ x^(1/cooling) and H ∝ a^(−3/2), which makes it 6. It is
        negative once entropy is conserved.
        """
        cooling = float(np.ravel(self.cooling)[0])
        return 4.5 / cooling - 6


STANDARD = Departure()
DepartureFunction = Callable[[Floats], Departure]  # of the temperature in GeV


class Cosmology:
    """What `cosmology=` takes: a `Kination`, a `Reheating` or an `Expansion`.

    `str(cosmology)` describes it in a line, such as "kination 0.1". If it `can_be_stored`,
    `cosmology=` takes that line too.
    """

    can_be_stored: ClassVar[bool] = False

    def departures(self, plasma: Plasma, hottest: float) -> DepartureFunction:
        """The `Departure` as a function of the temperature, up to `hottest` GeV."""
        raise NotImplementedError

    def warnings(self, mass: float) -> list[str]:
        """A sentence on each thing that is wrong with this universe, for a relic of `mass` GeV."""
        return []

    def replace(self, **changes: Any) -> Self:
        """A copy with some attributes changed."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def _check(self, name: str, low: float, high: float, unit: str = "") -> None:
        object.__setattr__(self, name, checked_number(name, getattr(self, name), low, high, unit))
