"""The sets of physical conventions that `physics=` selects, as data."""

from dataclasses import dataclass
from types import MappingProxyType

from relic_core.model.quark_masses import FixedMasses, QuarkMasses, RunningMasses
from relic_core.model.standard_model import (
    HIGGS_MASS_2026,
    RUNNING_MASSES_2026,
    STANDARD_MODEL_1997,
    STANDARD_MODEL_2026,
    StandardModel,
)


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
    quark_masses: QuarkMasses


PAPER = Physics(
    name="paper",
    sm=STANDARD_MODEL_1997,
    plasma=PlasmaInputs(t_qcd=0.150, crossover_width=0.15, higgs_mass=None),
    quark_masses=FixedMasses(STANDARD_MODEL_1997),
)

MODERN = Physics(
    name="modern",
    sm=STANDARD_MODEL_2026,
    plasma=PlasmaInputs(t_qcd=0.190, crossover_width=0.4, higgs_mass=HIGGS_MASS_2026),
    quark_masses=RunningMasses(STANDARD_MODEL_2026, RUNNING_MASSES_2026),
)

PHYSICS = MappingProxyType({physics.name: physics for physics in (PAPER, MODERN)})


def physics_named(name: object) -> Physics:
    if not isinstance(name, str):
        raise TypeError(f"physics must be a string, not {type(name).__name__}")
    if name not in PHYSICS:
        raise ValueError(f"physics must be {' or '.join(map(repr, PHYSICS))}, not {name!r}")
    return PHYSICS[name]
