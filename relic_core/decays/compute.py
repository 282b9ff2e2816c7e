"""All the decays of one spectrum, each computed when it is first asked for."""

import functools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Protocol

from relic_core.decays.couplings import DecayCouplings
from relic_core.decays.hadrons import PION_MASS, meson_widths
from relic_core.decays.particle import ParticleDecays
from relic_core.decays.products import Widths, products
from relic_core.decays.radiative import NEUTRAL_FERMIONS, higgs_to_photons, radiative_widths
from relic_core.decays.three_body import DAUGHTERS, ThreeBody
from relic_core.decays.virtual_fermion import virtual_fermion_widths
from relic_core.interactions.particles import ELECTROWEAKINOS, PARTICLES, TRIPLET, Spin
from relic_core.interactions.theory import Theory, theory_of
from relic_core.interactions.widths import DECAYING, higgs_decays
from relic_core.model.family import Family
from relic_core.model.names import pretty
from relic_core.model.spectrum import Spectrum
from relic_core.spectra.compute import spectrum_of
from relic_core.support.display import data_frame, html_panel

if TYPE_CHECKING:
    import pandas as pd

# The particle whose decays stand for each name of `Spectrum.masses`, where the two differ.
_PARENTS = {"c1": "c1+", "c2": "c2+", "c1-": "c1+", "c2-": "c2+"}
_AS_PRODUCTS = {"c1+": "c1", "c2+": "c2"}  # a channel's names for the charginos work too
_ESTIMATE_ABOVE = 0.1  # a width counts as an estimate if this share of it is one

_NEAR_THE_NEUTRALINO = (
    "The width of {} is an estimate: it decays through a virtual fermion, and the diagrams with a "
    "virtual chargino or sfermion are left out."
)
_FLAVOUR = (
    "The width of {} is an estimate, and a lower limit. Its loop decay into a neutralino and a "
    "quark of another flavour, such as t̃ → cχ, depends on the squarks' flavour mixing and is left "
    "out. It can be much faster than the decays that are listed."
)
_NO_SPLITTING = (
    "The width of {} is only a lower limit. These masses seem to lack the loops that lift it 0.15 "
    "to 0.35 GeV above the neutralino."
)
_WIDEST = 0.5  # over the mass
_TOO_WIDE = (
    "The width of {} is over half its mass, so its decays cannot be trusted. Its couplings are not "
    "perturbative, or the masses and mixings do not belong together."
)


class _HasSpectrum(Protocol):
    @property
    def spectrum(self) -> Spectrum: ...


class Decays(Mapping[str, ParticleDecays]):
    """The decays of every sparticle and Higgs boson, by the names in `Spectrum.masses`.

    It comes from `compute_decays`. Each particle has a `width` in GeV, a `lifetime` in seconds, and
    `channels`, each with its `products`, `branching` ratio and `width`.
    """

    def __init__(self, theory: Theory) -> None:
        self.spectrum, self._theory = theory.spectrum, theory
        self._couplings = DecayCouplings(theory)
        self._computed: dict[str, tuple[Widths, float]] = {}
        self._particles: dict[str, ParticleDecays] = {}

    def __getitem__(self, name: str) -> ParticleDecays:
        name = _AS_PRODUCTS.get(name, name)
        if name not in self._particles:
            if name not in self._masses:
                raise KeyError(f"unknown particle {name!r:.40}; the names are {', '.join(self)}")
            self._particles[name] = self._particle(name)
        return self._particles[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._masses)

    def __len__(self) -> int:
        return len(self._masses)

    def __contains__(self, name: object) -> bool:
        return name in self._masses or name in _AS_PRODUCTS

    def two_body_width(self, name: str) -> float:
        """A sparticle's tree-level width into two particles alone, in GeV. It needs no integral."""
        return sum(self._couplings.two_body(_PARENTS.get(name, name)).values())

    @functools.cached_property
    def _masses(self) -> dict[str, float]:
        return self.spectrum.masses

    def _particle(self, name: str) -> ParticleDecays:
        mass, given = self._masses[name], self.spectrum.given_decays.get(name)
        if given and given.channels:
            shares: Widths = {}
            for branching, names in given.channels:
                shares[names] = shares.get(names, 0.0) + branching
            width = self.spectrum.higgs_widths.get(name, given.width)
            return ParticleDecays(name, mass, width, shares, is_from_file=True)
        if name in DECAYING:
            shares = {products(*d[1:]): width for d, width in self._higgs.items() if d[0] == name}
            if name == "h" and self.spectrum.physics.has_loops:  # too small to count in its width
                shares["gamma", "gamma"] = higgs_to_photons(self.spectrum)
            return ParticleDecays(name, mass, self.spectrum.higgs_widths[name], shares)

        parent = _PARENTS.get(name, name)
        widths, estimated = self._sparticle(parent)
        width = sum(widths.values())
        if given:
            return ParticleDecays(name, mass, given.width, widths, is_from_file=True)
        is_squark = PARTICLES[parent].colour == TRIPLET
        if estimated > _ESTIMATE_ABOVE * width or (is_squark and not width):
            warning = (_FLAVOUR if is_squark else _NEAR_THE_NEUTRALINO).format(pretty(name))
            return ParticleDecays(name, mass, width, widths, is_estimate=True, warnings=(warning,))
        if name == "c1" and lacks_loop_splitting(self.spectrum):
            warning = _NO_SPLITTING.format(pretty(name))
            return ParticleDecays(name, mass, width, widths, is_estimate=True, warnings=(warning,))
        warnings = (_TOO_WIDE.format(pretty(name)),) if width > _WIDEST * mass else ()
        return ParticleDecays(name, mass, width, widths, warnings=warnings)

    @functools.cached_property
    def _higgs(self) -> dict[tuple[str, str, str], float]:
        theory = self._theory
        off_shell = "off_shell" in theory.effects
        return higgs_decays(theory.spectrum, theory.masses, theory.inputs, off_shell=off_shell)

    def _sparticle(self, parent: str) -> tuple[Widths, float]:
        """Our partial widths, and the sum of those that are only estimates."""
        if parent not in self._computed:
            couplings, estimated = self._couplings, 0.0
            widths = dict(couplings.two_body(parent))
            if parent in DAUGHTERS:
                widths |= ThreeBody(couplings, parent, self._total_width).widths()
            if parent in ELECTROWEAKINOS:
                widths |= meson_widths(couplings, parent)
            if parent in NEUTRAL_FERMIONS:
                widths |= radiative_widths(couplings, parent)
            if PARTICLES[parent].spin is Spin.SCALAR:
                estimates = virtual_fermion_widths(couplings, parent)
                estimates |= {names: width for names, width in widths.items() if len(names) == 4}
                widths, estimated = widths | estimates, sum(estimates.values())
            self._computed[parent] = widths, estimated
        return self._computed[parent]

    def _total_width(self, name: str) -> float:
        return sum(self._sparticle(_PARENTS.get(name, name))[0].values())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the particles."""
        return tuple(warning for particle in self.values() for warning in particle.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Each particle's mass, width, lifetime and channels as plain values, ready for JSON."""
        return {name: particle.to_dict() for name, particle in self.items()}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each channel, with its `parent`, `products` and `branching` ratio.

        `width` is the channel's and `total_width` the parent's, in GeV. `lifetime` is in seconds.
        """
        return data_frame(
            {
                "parent": name,
                "products": " ".join(channel.products),
                "branching": channel.branching,
                "width": channel.width,
                "total_width": particle.width,
                "lifetime": particle.lifetime,
            }
            for name, particle in self.items()
            for channel in particle.channels
        )

    def __repr__(self) -> str:
        return f"<decays of the {len(self)} particles of {self.spectrum!r}>"

    def _repr_html_(self) -> str:
        by_mass = sorted(self.values(), key=lambda particle: particle.mass)
        return html_panel((particle.html_table() for particle in by_mass), self.warnings)


def lacks_loop_splitting(spectrum: Spectrum) -> bool:
    """Whether χ₁± is so near χ₁⁰ that their loop splitting matters, and these masses lack it."""
    if "c1" in spectrum.given_decays and spectrum.given_decays["c1"].width:
        return False  # the file gives the lifetime itself
    gap = spectrum.chargino_masses[0] - spectrum.m_chi
    if not spectrum.physics.has_loops:
        return bool(gap < 1.0)
    return bool(spectrum.model is None and gap < PION_MASS)


def compute_decays(source: Family | Spectrum | _HasSpectrum) -> Decays:
    """The widths, lifetimes and branching ratios of all sparticles and Higgs bosons.

    Nothing is computed for a particle until it is looked up. A spectrum file's own DECAY tables
    take the place of ours: to have ours, pass `spectrum.replace(given_decays={})`.

    Args:
        source: a model of any family, a `Spectrum`, or the result of `relic_density`.

    Returns:
        A mapping such as `decays["stau1"].lifetime`, with widths in GeV and lifetimes in seconds.

    Raises:
        TypeError: `source` is none of those.
        UnphysicalModel: a scalar is tachyonic, or the lightest sparticle is no neutralino.
    """
    inner: Any = getattr(source, "spectrum", source)
    return Decays(theory_of(spectrum_of(inner)))
