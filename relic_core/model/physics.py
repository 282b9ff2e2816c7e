"""The sets of physical conventions that `physics=` selects, as data."""

from dataclasses import dataclass
from types import MappingProxyType

from relic_core.model.standard_model import STANDARD_MODEL_1997, StandardModel


@dataclass(frozen=True)
class PlasmaInputs:
    """What the early universe's plasma holds besides the Standard Model fermions and vectors."""

    t_qcd: float  # GeV, where hadrons give way to quarks and gluons
    crossover_width: float  # of that change, in ln T
    higgs_mass: float | None  # GeV; None leaves the Higgs boson out


@dataclass(frozen=True)
class Physics:
    """Everything in which one set of conventions differs from another."""

    name: str
    sm: StandardModel
    plasma: PlasmaInputs


PAPER = Physics(
    name="paper",
    sm=STANDARD_MODEL_1997,
    plasma=PlasmaInputs(t_qcd=0.150, crossover_width=0.15, higgs_mass=None),
)

PHYSICS = MappingProxyType({physics.name: physics for physics in (PAPER,)})


def physics_named(name: object) -> Physics:
    if not isinstance(name, str):
        raise TypeError(f"physics must be a string, not {type(name).__name__}")
    if name not in PHYSICS:
        raise ValueError(f"physics must be {' or '.join(map(repr, PHYSICS))}, not {name!r}")
    return PHYSICS[name]
