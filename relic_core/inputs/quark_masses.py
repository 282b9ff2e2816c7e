"""Which quark mass stands in which formula.

The paper has one mass for each quark. In modern physics the masses run with the energy, so a
formula must say what it needs the mass for.

A rate takes m(Q) with the QCD correction, at Q = 2m_χ in annihilation and at the boson's mass in a
Higgs width. So a rate on a pole agrees with the width under it. The bottom mass is then 3.12 GeV
at Q = 125 GeV, and 2.62 GeV at 1 TeV.
"""

import functools
import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from relic_core.compiled.kernels import kernel
from relic_core.inputs.qcd import Qcd, running
from relic_core.inputs.standard_model import BOTTOM, CHARM, FLAVOURS, LIGHT_QUARK_MASSES, TOP, UP
from relic_core.support.arrays import Floats, Records


class QuarkMasses(Protocol):
    """Masses of all twelve flavours, in GeV, as are energies. Leptons keep their pole masses.

    Each call gives a new array, which the caller may change.
    """

    def with_soft_terms(self, stop_mass: float) -> Floats:
        """The masses in the sparticles' mass matrices.

        A model's soft terms are by definition those at the mass of the stops. So these masses are
        taken there too, whatever the `scale` of the physics.
        """

    def in_loops(self, energy: float) -> Floats:
        """The masses in the couplings of squarks, in a process with this typical energy."""

    def in_rates(self, energies: tuple[float, ...]) -> Floats:
        """[energy, flavour]: the masses in the rate for a pair of fermions with that energy."""


class FixedMasses:
    """One mass for each quark, everywhere. `QuarkMasses` describes the methods."""

    def __init__(self, masses: tuple[float, ...]) -> None:
        self._masses = np.array(masses)

    def with_soft_terms(self, stop_mass: float) -> Floats:
        return self._masses.copy()

    def in_loops(self, energy: float) -> Floats:
        return self._masses.copy()

    def in_rates(self, energies: tuple[float, ...]) -> Floats:
        return self._masses[None].repeat(len(energies), axis=0)


@kernel
def _corrected_masses(
    regimes: Records,
    invariants: Floats,
    pole: Floats,
    scale: float,
    energies: Floats,
    masses: Floats,
) -> None:
    """Fill in masses[energy, flavour]: m(μ) √K for quarks, and the pole masses for leptons.

    That turns a tree-level rate ∝ m², for a spinless state of mass Q → qq̄, into the QCD-corrected
    one. K is from Gorishny, Kataev, Larin and Surguladze, Phys. Rev. D43 (1991) 1633. The mass and
    α_s are taken at μ = `scale` Q. The logarithms in K follow from demanding that m²K does not
    depend on μ, to the order at which K is known.
    """
    log = 2 * math.log(scale)
    for row in range(len(energies)):
        nf, a, factor = running(regimes, scale * energies[row])
        first = 17 / 3 + 2 * log
        second = 35.94 - 1.36 * nf + log * (106 / 3 - 11 / 9 * nf + log * (19 / 4 - nf / 6))
        factor *= math.sqrt(1 + first * a + second * a**2)
        for f in range(len(pole)):
            mass = pole[f] if f < UP else invariants[f - UP] * factor
            # K is that of massless quarks, good up to terms in m²/Q². One such term joins it to
            # the pole mass, which must set the threshold.
            if f in (CHARM, TOP, BOTTOM):
                nearness = (2 * pole[f] / max(energies[row], 2 * pole[f])) ** 2
                mass = nearness * pole[f] + (1 - nearness) * mass
            masses[row, f] = mass


@dataclass(frozen=True, eq=False)
class RunningMasses:
    """Masses that run with the energy. `QuarkMasses` describes the methods.

    Attributes:
        pole: the pole masses.
        qcd: the running of α_s and of the masses.
        scale: the renormalisation scale, over the energy of the process.
    """

    pole: Floats
    qcd: Qcd
    scale: float

    def with_soft_terms(self, stop_mass: float) -> Floats:
        return self._at(max(stop_mass, self.pole.item(TOP)))

    def in_loops(self, energy: float) -> Floats:
        return self._at(self.scale * max(energy, self.pole.item(TOP)))

    def _at(self, scale: float) -> Floats:
        masses = self.pole.copy()
        masses[UP:] = self.qcd.running_masses(scale)
        return masses

    def in_rates(self, energies: tuple[float, ...]) -> Floats:
        qcd, masses = self.qcd, np.empty((len(energies), len(FLAVOURS)))
        at = np.array(energies, float)
        _corrected_masses(qcd.regimes, qcd.invariants, self.pole, self.scale, at, masses)
        return masses


@functools.lru_cache(maxsize=64)
def running_quark_masses(
    pole: tuple[float, ...], m_b: float, alpha_s: float, m_z: float, scale: float = 1.0
) -> RunningMasses:
    """The running masses for these pole masses, m_b(m_b), α_s(m_Z) and m_Z, in GeV."""
    quoted = {FLAVOURS.index(name): (mass, at) for name, mass, at in LIGHT_QUARK_MASSES}
    qcd = Qcd(alpha_s, m_z, pole[TOP], quoted | {BOTTOM: (m_b, m_b)})
    return RunningMasses(np.array(pole), qcd, scale)
