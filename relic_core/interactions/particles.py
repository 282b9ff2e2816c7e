"""The particles that take part in annihilation, with their names, charges and masses."""

from enum import IntEnum
from operator import itemgetter
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from relic_core.inputs.standard_model import CHARGE, COLOURS, FLAVOURS
from relic_core.model.sfermions import SFERMION_STATES
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Floats

# Representations of SU(3), by their dimension. An antitriplet is −3.
SINGLET, TRIPLET, OCTET = 1, 3, 8


class Spin(IntEnum):
    """Twice the spin."""

    SCALAR = 0
    FERMION = 1
    VECTOR = 2


class Particle(NamedTuple):
    """The quantum numbers of a particle."""

    number: int  # its place in arrays of masses and widths, which its antiparticle shares
    spin: Spin
    charge: int  # in units of e/3
    colour: int  # SINGLET, ±TRIPLET or OCTET
    antiparticle: str

    @property
    def colours(self) -> int:
        """How many colours it has."""
        return abs(self.colour)

    @property
    def states(self) -> int:
        """g_i of a sparticle: its spins times its colours. The antiparticle counts apart."""
        return (self.spin + 1) * self.colours


# A name stands for one state: "n1" is χ₁⁰, "c1+" is χ₁⁺, and "t_bar" the antitop.
NEUTRALINOS = ("n1", "n2", "n3", "n4")
CHARGINOS = ("c1+", "c2+", "c1-", "c2-")
ELECTROWEAKINOS = NEUTRALINOS + CHARGINOS
HIGGS_BOSONS = ("h", "H", "A", "H+", "H-")  # the paper's H₂, H₁, H₃ and H±
ANTIFERMIONS = tuple(f"{name}_bar" for name in FLAVOURS)
# By (flavour, state). An antisfermion has a star after its name.
SFERMIONS = MappingProxyType({(f, state): name for name, f, state in SFERMION_STATES})

# The particles of even R parity, in the order in which a final state names them.
ORDINARY = (*FLAVOURS, *ANTIFERMIONS, "W+", "W-", "Z", "gamma", "g", "H+", "H-", "H", "h", "A")
SPARTICLES = (
    *ELECTROWEAKINOS,
    *SFERMIONS.values(),
    *(f"{name}*" for name in SFERMIONS.values()),
    "gluino",
)


def _particles() -> dict[str, Particle]:
    thirds = np.rint(3 * CHARGE).astype(int).tolist()
    colours = np.asarray(COLOURS).tolist()
    species = [
        *((name, name, Spin.FERMION, 0, SINGLET) for name in NEUTRALINOS),
        ("c1+", "c1-", Spin.FERMION, 3, SINGLET),
        ("c2+", "c2-", Spin.FERMION, 3, SINGLET),
        *((name, name, Spin.SCALAR, 0, SINGLET) for name in ("h", "H", "A")),
        ("H+", "H-", Spin.SCALAR, 3, SINGLET),
        *((name, name, Spin.VECTOR, 0, SINGLET) for name in ("gamma", "Z")),
        ("W+", "W-", Spin.VECTOR, 3, SINGLET),
        ("g", "g", Spin.VECTOR, 0, OCTET),
        ("gluino", "gluino", Spin.FERMION, 0, OCTET),
        *zip(FLAVOURS, ANTIFERMIONS, [Spin.FERMION] * len(FLAVOURS), thirds, colours, strict=True),
        *((name, f"{name}*", Spin.SCALAR, thirds[f], colours[f]) for name, f, _ in SFERMION_STATES),
    ]
    particles = {}
    for number, (name, antiparticle, spin, charge, colour) in enumerate(species):
        anticolour = -colour if colour == TRIPLET else colour
        particles[name] = Particle(number, spin, charge, colour, antiparticle)
        particles[antiparticle] = Particle(number, spin, -charge, anticolour, name)
    return particles


PARTICLES = MappingProxyType(_particles())
COLOURED = frozenset(name for name, particle in PARTICLES.items() if particle.colour != SINGLET)
# Picks each of SFERMIONS from a flattened array [flavour, state].
_sfermions_of = itemgetter(*(2 * flavour + state for flavour, state in SFERMIONS))


def with_sfermions(masses: Floats, sfermions: Floats) -> Floats:
    """A copy of `particle_masses` with other sfermion masses, [flavour, state]."""
    return np.concatenate((masses[: -len(SFERMIONS)], _sfermions_of(sfermions.ravel().tolist())))


def anti(name: str) -> str:
    """The name of the antiparticle."""
    return PARTICLES[name].antiparticle


def particle_masses(spectrum: Spectrum, charginos: list[float]) -> Floats:
    """Masses in GeV, indexed by `Particle.number`, with these two for the charginos."""
    sm = spectrum.physics.sm
    # In the order of `_particles`. The zeros are the photon and the gluon.
    masses = [*spectrum.neutralino_masses.tolist(), *charginos, *spectrum.higgs_masses]
    masses += 0.0, sm.m_z, sm.m_w, 0.0, spectrum.gluino_mass, *spectrum.fermion_masses.tolist()
    masses += _sfermions_of(spectrum.sfermion_masses.ravel().tolist())
    return np.array(masses)
