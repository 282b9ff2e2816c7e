"""The particles that take part in annihilation, with their names, charges and masses."""

from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Floats
from relic_core.model.sfermions import SFERMION_STATES
from relic_core.model.spectrum import Spectrum
from relic_core.model.standard_model import CHARGE, COLOURS, FLAVOURS


class Spin(IntEnum):
    """Twice the spin."""

    SCALAR = 0
    FERMION = 1
    VECTOR = 2


class Particle(NamedTuple):
    number: int  # its place in `particle_masses`, which it shares with its antiparticle
    spin: Spin
    charge: int  # in units of e/3
    colours: int
    antiparticle: str


NEUTRALINOS = ("n1", "n2", "n3", "n4")
CHARGINOS = ("c1+", "c2+", "c1-", "c2-")
ELECTROWEAKINOS = NEUTRALINOS + CHARGINOS
HIGGS_BOSONS = ("h", "H", "A", "H+", "H-")  # the paper's H₂, H₁, H₃ and H±
VECTOR_BOSONS = ("gamma", "Z", "W+", "W-")
ANTIFERMIONS = tuple(f"{name}_bar" for name in FLAVOURS)
SFERMIONS = MappingProxyType({(f, state): name for name, f, state in SFERMION_STATES})


def _particles() -> dict[str, Particle]:
    thirds = np.rint(3 * CHARGE).astype(int).tolist()
    colours = COLOURS.tolist()
    species = [
        *((name, name, Spin.FERMION, 0, 1) for name in NEUTRALINOS),
        ("c1+", "c1-", Spin.FERMION, 3, 1),
        ("c2+", "c2-", Spin.FERMION, 3, 1),
        *((name, name, Spin.SCALAR, 0, 1) for name in ("h", "H", "A")),
        ("H+", "H-", Spin.SCALAR, 3, 1),
        *((name, name, Spin.VECTOR, 0, 1) for name in ("gamma", "Z")),
        ("W+", "W-", Spin.VECTOR, 3, 1),
        ("g", "g", Spin.VECTOR, 0, 8),
        *zip(FLAVOURS, ANTIFERMIONS, [Spin.FERMION] * 12, thirds, colours, strict=True),
        *((name, f"{name}*", Spin.SCALAR, thirds[f], colours[f]) for name, f, _ in SFERMION_STATES),
    ]
    particles = {}
    for number, (name, antiparticle, spin, charge, colour) in enumerate(species):
        particles[name] = Particle(number, spin, charge, colour, antiparticle)
        particles[antiparticle] = Particle(number, spin, -charge, colour, name)
    return particles


PARTICLES = MappingProxyType(_particles())
_SFERMION_PLACES = np.array([2 * flavour + state for flavour, state in SFERMIONS])


def anti(name: str) -> str:
    return PARTICLES[name].antiparticle


def particle_masses(spectrum: Spectrum) -> Floats:
    """Masses in GeV, indexed by `Particle.number`."""
    sm = spectrum.physics.sm
    return np.concatenate(
        (
            spectrum.neutralino_masses,
            np.maximum(spectrum.chargino_masses, spectrum.m_chi),  # if only by rounding
            (spectrum.m_h, spectrum.m_H, spectrum.m_a, spectrum.m_hpm),
            (0.0, sm.m_z, sm.m_w, 0.0),
            spectrum.fermion_masses,
            spectrum.sfermion_masses.take(_SFERMION_PLACES),
        )
    )
