"""Early universes other than the standard one, in which radiation rules until after freeze-out.

Nothing before nucleosynthesis has been observed. Each class here says how its universe departs
from the standard one at each temperature, and `history` turns that into the Boltzmann equation.
"""

import dataclasses
import re
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from relic_core.cosmology.decaying_field import DecayingField
from relic_core.cosmology.departure import Cosmology, Departure, DepartureFunction
from relic_core.cosmology.functions import Function, checked_function
from relic_core.cosmology.plasma import Plasma
from relic_core.support.arrays import Floats

MIN_TEMPERATURE, MAX_TEMPERATURE = 1e-4, 1e12  # GeV, of kination and reheating
# GeV. Radiation must rule by about here (de Salas et al., Phys. Rev. D 92 (2015) 123534).
NUCLEOSYNTHESIS = 0.005
_FACTOR_RANGE = 1e-6, 1e60
_MAX_TEXT = 200  # characters in the description of a universe


@dataclass(frozen=True)
class Kination(Cosmology):
    """A field's kinetic energy, which falls as a⁻⁶, rules the universe above a temperature.

    The faster expansion makes freeze-out earlier, and Ωh² larger. Entropy is conserved. See
    Salati, Phys. Lett. B571 (2003) 121.

    Attributes:
        temperature: in GeV, at which the field and the radiation have equal energy densities.
    """

    temperature: float
    can_be_stored: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._check("temperature", MIN_TEMPERATURE, MAX_TEMPERATURE, "GeV")

    def departures(self, plasma: Plasma, hottest: float) -> DepartureFunction:
        """H rises by √(1 + ρ_field/ρ_radiation)."""
        equality = np.array([self.temperature])
        per_entropy_squared = (
            plasma.energy_density(equality) / plasma.entropy_density(equality) ** 2
        )

        def at(t: Floats) -> Departure:
            field = per_entropy_squared * plasma.entropy_density(t) ** 2  # a⁻⁶ goes as s²
            return Departure(hubble=np.sqrt(1 + field / plasma.energy_density(t)))

        return at

    def warnings(self, mass: float) -> list[str]:
        """Whether it ends too late for nucleosynthesis."""
        return _too_cold("Kination ends", self.temperature)

    def __str__(self) -> str:
        return f"kination {self.temperature}"


@dataclass(frozen=True)
class Reheating(Cosmology):
    """A heavy field rules the universe from early on, and decays late into radiation.

    The entropy that it makes dilutes whatever froze out before. See Gelmini and Gondolo, Phys. Rev.
    D 74 (2006) 023510.

    Attributes:
        temperature: in GeV. The field's width is the H of radiation at this temperature.
        per_decay: the mean number b of relic particles from each decay. They are taken to slow
            down to the plasma's temperature at once.
        field_mass: the field's mass in GeV. Only per_decay/field_mass matters.
    """

    temperature: float
    per_decay: float = 0.0
    field_mass: float = 1e5
    can_be_stored: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._check("temperature", MIN_TEMPERATURE, MAX_TEMPERATURE, "GeV")
        self._check("per_decay", 0, 100)
        self._check("field_mass", 1, 1e19, "GeV")

    def departures(self, plasma: Plasma, hottest: float) -> DepartureFunction:
        """H, the entropy and the injection follow the field's decay."""
        decay = DecayingField(plasma, self.temperature, hottest)

        def at(t: Floats) -> Departure:
            field, entropy = decay.at(t)
            hubble = np.sqrt(1 + field / plasma.energy_density(t))
            power = decay.width * field  # that heats the plasma, per volume
            heating = power / (3 * hubble * plasma.hubble(t) * t * plasma.entropy_density(t))
            return Departure(hubble, 1 - heating, entropy, self.per_decay / self.field_mass * power)

        return at

    def warnings(self, mass: float) -> list[str]:
        """Whether it is too late for nucleosynthesis, or the field is too light."""
        warnings = _too_cold("Reheating is", self.temperature)
        if self.per_decay and self.field_mass < mass * max(self.per_decay, 2):
            warnings.append(
                f"A field of {self.field_mass:.4g} GeV is too light to make these relic particles, "
                f"of {mass:.4g} GeV, in its decay."
            )
        return warnings

    def __str__(self) -> str:
        changed = (f for f in dataclasses.fields(self)[1:] if getattr(self, f.name) != f.default)
        settings = (f"{f.name}={getattr(self, f.name)}" for f in changed)
        return " ".join([f"reheating {self.temperature}", *settings])


@dataclass(frozen=True)
class Expansion(Cosmology):
    """A universe that expands faster or slower than the standard one, and conserves entropy.

    Attributes:
        factor: H over its standard value, as a function of the temperature in GeV. It gets an
            array, from the relic's mass down to today's 2 × 10⁻¹³ GeV. It may jump, but a feature
            narrower than a tenth of its temperature can be missed. A number is a constant factor.
    """

    factor: Function | float

    def __post_init__(self) -> None:
        if not callable(self.factor):
            self._check("factor", *_FACTOR_RANGE)

    def departures(self, plasma: Plasma, hottest: float) -> DepartureFunction:
        """Only H changes."""
        factor = checked_function("the factor on H", self.factor, *_FACTOR_RANGE)
        return lambda t: Departure(hubble=factor(t))

    def warnings(self, mass: float) -> list[str]:
        """Whether it departs from the standard universe during nucleosynthesis."""
        # From the decoupling of the neutrons to the making of helium. A change of H by 5% is worth
        # two thirds of a neutrino species.
        t = np.geomspace(1e-3, 7e-5, 5)
        factors = checked_function("the factor on H", self.factor, *_FACTOR_RANGE)(t)
        worst = int(np.abs(np.log(factors)).argmax())
        if abs(factors[worst] - 1) < 0.05:
            return []
        return [
            f"At T = {1e3 * t[worst]:.2g} MeV this universe expands {factors[worst]:.3g} times as "
            "fast as the standard one, which nucleosynthesis rules out."
        ]

    def __str__(self) -> str:
        return "expansion by a factor of your own"


def _too_cold(what: str, temperature: float) -> list[str]:
    if temperature >= NUCLEOSYNTHESIS:
        return []
    return [
        f"{what} at T = {1e3 * temperature:.3g} MeV, but nucleosynthesis needs radiation to rule "
        f"from about {1e3 * NUCLEOSYNTHESIS:g} MeV on."
    ]


def cosmology_of(cosmology: object) -> Cosmology | None:
    """What `cosmology=` means. None, "" and "standard" give None, the standard universe.

    A `Cosmology` is returned as it is. Text is as `str(cosmology)` writes it, with temperatures in
    GeV: "kination 0.1", "reheating 1" or "reheating 1 per_decay=0.001 field_mass=1e5".

    Raises TypeError or ValueError for anything else.
    """
    if cosmology is None or isinstance(cosmology, Cosmology):
        return cosmology
    if not isinstance(cosmology, str):
        raise TypeError(
            "cosmology must be a Kination, a Reheating, an Expansion, a line of text or None, "
            f"not {type(cosmology).__name__}"
        )
    if len(cosmology) > _MAX_TEXT:
        raise ValueError(f"a cosmology must be described in at most {_MAX_TEXT} characters")
    text = re.sub(r"\s*=\s*", "=", cosmology.strip().lower())
    name, *words = re.split(r"[\s,;:]+", re.sub(r"^(\w+)=", r"\1 ", text))
    if name in ("", "standard") and not words:
        return None
    if name == "expansion":
        raise ValueError("an Expansion holds a function, so it can be given only from Python")
    kind = {"kination": Kination, "reheating": Reheating}.get(name)
    if kind is None or not words:
        raise ValueError(
            "cosmology must be 'standard', or 'kination' or 'reheating' with a temperature in GeV, "
            f"as in 'kination 0.1', not {cosmology!r:.60}"
        )
    names = [field.name for field in dataclasses.fields(kind)]
    values: dict[str, float] = {}
    for word in words:
        key, _, number = word.rpartition("=")
        key = key or "temperature"
        try:
            if key not in names or key in values:
                raise ValueError
            values[key] = float(number)
        except ValueError:
            raise ValueError(
                f"cannot read {word!r:.40} in the cosmology: {name} takes one plain number for "
                f"{', '.join(names)}, with temperatures and masses in GeV"
            ) from None
    if "temperature" not in values:
        raise ValueError(f"{name} needs a temperature in GeV, as in '{name} 0.1'")
    return kind(**values)
