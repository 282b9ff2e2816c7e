"""The numbers that turn diagrams into amplitudes: masses, widths and couplings of one spectrum."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from relic_core.compiled.cache import stored
from relic_core.interactions.couplings import CouplingTable
from relic_core.interactions.inputs import flattened, inputs_of, with_mismatch
from relic_core.interactions.particles import PARTICLES, SPARTICLES, particle_masses, with_sfermions
from relic_core.interactions.sfermion_matching import matched_sfermions
from relic_core.interactions.vertices import fermion_vertex
from relic_core.interactions.widths import DECAYING, higgs_widths
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Complexes, Floats, Integers

# Exchanged sparticles get this width, in GeV, to regulate real t- and u-channel poles
# (Edsjö and Gondolo 1997, section 5).
SPARTICLE_WIDTH = 2.0
# α_s in annihilation is taken at this many m_χ, as in micrOMEGAs, whose choice mimics the
# corrections to coloured pairs (Alguero et al., arXiv:2312.14894).
STRONG_SCALE = 2 / 3

RESONANCES = (*DECAYING, "Z", "W+", "t")  # the particles that have a true width
_RESONANCE_NUMBERS = np.array([PARTICLES[name].number for name in RESONANCES])
_in_order = itemgetter(*DECAYING)
_REGULATORS = np.zeros(1 + max(particle.number for particle in PARTICLES.values()))
_REGULATORS[[PARTICLES[name].number for name in SPARTICLES]] = SPARTICLE_WIDTH


class Theory(NamedTuple):
    """Masses and widths are in GeV, and indexed by `Particle.number`.

    Amplitudes need masses and couplings that obey the tree-level relations exactly, or the
    longitudinal bosons stop cancelling. So they have their own, a little off the physical ones:
    the last three fields. Thresholds and Boltzmann factors take the physical ones.
    """

    spectrum: Spectrum  # with its Higgs widths
    effects: frozenset[str]  # the names in EFFECTS that are on
    masses: Floats
    widths: Floats
    inputs: Complexes  # what a `CouplingTable` turns into couplings
    in_amplitudes: Spectrum  # `spectrum`, or its copy with the couplings of `model.running`
    amplitude_masses: Floats  # without the charginos' loop shifts
    amplitude_inputs: Complexes


def theory_of(
    spectrum: Spectrum,
    in_amplitudes: Spectrum | None = None,
    *,
    without: frozenset[str] = frozenset(),
) -> Theory:
    """Gather the masses, widths and couplings of a spectrum.

    Args:
        spectrum: the physical one.
        in_amplitudes: the spectrum for the amplitudes, if that is another one.
        without: the names in EFFECTS to leave out.
    """
    physics, sm, m_chi = spectrum.physics, spectrum.physics.sm, spectrum.m_chi
    effects = physics.effects - without
    alpha_s = physics.strong_coupling(STRONG_SCALE * m_chi)
    # A pure wino's chargino can come out below it by rounding.
    masses = particle_masses(spectrum, [max(m, m_chi) for m in spectrum.chargino_masses.tolist()])
    inputs = flattened(inputs_of(spectrum, alpha_s))

    higgs = higgs_widths(spectrum, masses, inputs, off_shell="off_shell" in effects)
    widths = _REGULATORS.copy()
    widths[_RESONANCE_NUMBERS] = *_in_order(higgs), sm.width_z, sm.width_w, sm.width_top

    # What the amplitudes use in place of the physical spectrum, masses and inputs.
    own, own_masses, own_inputs = in_amplitudes or spectrum, masses, inputs
    if own is not spectrum:
        own_inputs = flattened(inputs_of(own, alpha_s))
    if own is not spectrum or any(own.chargino_shifts.tolist()):
        own_masses = particle_masses(own, (own.chargino_masses - own.chargino_shifts).tolist())
    spectrum = spectrum.replace(higgs_widths=higgs)
    return Theory(spectrum, effects, masses, widths, inputs, own, own_masses, own_inputs)


def for_sparticles(theory: Theory) -> Theory:
    """The theory as the amplitudes of sfermions and gluinos need it: see `sfermion_matching`."""
    matching = matched_sfermions(theory.in_amplitudes)
    return theory._replace(
        amplitude_masses=with_sfermions(theory.amplitude_masses, matching.masses),
        amplitude_inputs=with_mismatch(theory.amplitude_inputs, matching.left_right),
    )


@stored
def _table_of(vertices: tuple[tuple[str, str, str], ...]) -> tuple[CouplingTable, Integers]:
    found = [fermion_vertex(*legs) for legs in vertices]
    table = CouplingTable(found)
    return table, np.array([table.places(vertex) for vertex in found])


def fermion_couplings(theory: Theory, vertices: tuple[tuple[str, str, str], ...]) -> Complexes:
    """[vertex, left or right] in the Feynman rule −i [γ^μ] (left P_L + right P_R).

    The γ^μ is there for a vector boson. A vertex is (absorbed boson, outgoing fermion, incoming
    fermion), and one that does not exist gives zeros. The couplings are those of the physical
    spectrum, so g and g′ do not run. They lack their colour tensors.
    """
    table, places = _table_of(vertices)
    return table.values(theory.inputs)[places]
