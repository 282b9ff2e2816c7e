"""Which quark mass stands in which formula: one strategy for each set of physics."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from relic_core.arrays import Floats
from relic_core.model.delta_b import delta_b
from relic_core.model.errors import UnphysicalModel
from relic_core.model.higgs_gluons import gluon_coupling
from relic_core.model.qcd import Qcd
from relic_core.model.standard_model import BOTTOM, CHARM, FLAVOURS, TOP, StandardModel

if TYPE_CHECKING:
    from relic_core.model.spectrum import Spectrum

_FIRST_QUARK = FLAVOURS.index("u")


class QuarkMasses(Protocol):
    """Arrays hold all twelve flavours, in GeV; the leptons keep their pole masses."""

    @property
    def bottom_at_its_mass(self) -> float:
        """m_b(m_b)."""

    def in_loops(self, scale: float) -> Floats:
        """The masses in the mass matrices and loops of squarks with masses near `scale`."""

    def in_decays(self, spectrum: "Spectrum") -> Floats:
        """The masses in the decays of h, H, A and H±, one row for each."""

    def gluon_coupling(self, spectrum: "Spectrum", energy: float) -> float:
        """What quark loops make of h → gg at this energy; zero at tree level."""

    def for_annihilation(self, spectrum: "Spectrum") -> "Spectrum":
        """The spectrum, made with pole masses, with the fermion masses that annihilation sees."""


@dataclass(frozen=True)
class FixedMasses:
    """One mass for each quark, everywhere."""

    sm: StandardModel

    @property
    def bottom_at_its_mass(self) -> float:
        return self.sm.fermion_masses[BOTTOM]

    def in_loops(self, scale: float) -> Floats:
        return np.array(self.sm.fermion_masses)

    def in_decays(self, spectrum: "Spectrum") -> Floats:
        return np.array((spectrum.fermion_masses,) * 4)

    def gluon_coupling(self, spectrum: "Spectrum", energy: float) -> float:
        return 0.0

    def for_annihilation(self, spectrum: "Spectrum") -> "Spectrum":
        return spectrum


@dataclass(frozen=True)
class RunningMasses:
    """Masses that run with the energy and carry the QCD correction, and a resummed Δ_b."""

    sm: StandardModel
    quoted: tuple[tuple[str, float, float], ...]  # (quark, MS-bar mass, its scale), all but the top

    @cached_property
    def qcd(self) -> Qcd:
        return Qcd(self.sm, {FLAVOURS.index(name): (m, scale) for name, m, scale in self.quoted})

    @property
    def bottom_at_its_mass(self) -> float:
        return next(mass for name, mass, _ in self.quoted if name == "b")

    def in_loops(self, scale: float) -> Floats:
        quarks = self.qcd.running_masses(max(scale, self.sm.fermion_masses[TOP]))
        return np.array([*self.sm.fermion_masses[:_FIRST_QUARK], *quarks])

    def in_decays(self, spectrum: "Spectrum") -> Floats:
        parents = (spectrum.m_h, spectrum.m_H, spectrum.m_a, spectrum.m_hpm)
        return np.array([self.in_rates(mass) for mass in parents])

    def gluon_coupling(self, spectrum: "Spectrum", energy: float) -> float:
        return gluon_coupling(spectrum, energy, self.qcd.alpha_s(energy))

    def in_rates(self, energy: float) -> list[float]:
        """The masses in the rate for a pair of fermions with this total energy."""
        pole = self.sm.fermion_masses
        masses = [*pole[:_FIRST_QUARK], *self.qcd.corrected_masses(energy)]
        # The correction is that of massless quarks, good up to terms in m²/Q². One such term
        # joins it to the pole mass, which must set the threshold.
        for flavour in (CHARM, TOP, BOTTOM):
            nearness = (2 * pole[flavour] / max(energy, 2 * pole[flavour])) ** 2
            masses[flavour] = nearness * pole[flavour] + (1 - nearness) * masses[flavour]
        return masses

    def for_annihilation(self, spectrum: "Spectrum") -> "Spectrum":
        # Z and W exchange hold the Goldstone bosons' Yukawa couplings through the masses of the
        # external quarks, so those have to run too.
        masses = np.array(self.in_rates(2 * spectrum.m_chi))
        stop1, stop2 = spectrum.sfermion_masses[TOP].tolist()
        scale = max(math.sqrt(stop1 * stop2), self.sm.fermion_masses[TOP])
        m_top = self.qcd.running_masses(scale)[TOP - _FIRST_QUARK]
        delta = delta_b(spectrum, self.qcd.alpha_s(scale), m_top)

        uncorrected = float(masses[BOTTOM]) / self.sm.vevs(spectrum.tan_beta)[0]
        if uncorrected > 4 * math.pi * abs(1 + delta):
            raise UnphysicalModel(
                f"the bottom Yukawa coupling exceeds 4π, since Δ_b = {delta:.4g} cancels the "
                "tree-level bottom mass",
                "non-perturbative bottom Yukawa coupling",
            )
        warnings = spectrum.warnings
        if (coupling := uncorrected / abs(1 + delta)) > math.sqrt(4 * math.pi):
            warnings += (
                f"The bottom Yukawa coupling is {coupling:.3g} (Δ_b = {delta:.3g}), too large for "
                "tree-level rates to be trusted.",
            )
        yukawa_masses = masses.copy()
        yukawa_masses[BOTTOM] /= 1 + delta
        return dataclasses.replace(
            spectrum,
            fermion_masses=masses,
            yukawa_masses=yukawa_masses,
            delta_b=delta,
            warnings=warnings,
        )
