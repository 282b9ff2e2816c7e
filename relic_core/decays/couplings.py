"""The masses and couplings with which sparticles decay, and their two-body widths.

Phase space takes the physical masses, and the pole masses of the quarks. A W or Z boson couples
with its measured strength. In modern physics all other couplings run to the parent's mass, and a
virtual Higgs boson sees the quark masses at the energy that the decay releases.
"""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from relic_core.compiled.cache import stored
from relic_core.compiled.kernels import kernel
from relic_core.decays.products import Products, Widths, products
from relic_core.inputs.standard_model import BOTTOM, FLAVOURS, ISOSPIN
from relic_core.interactions.couplings import CouplingTable
from relic_core.interactions.inputs import Inputs, generic_inputs
from relic_core.interactions.particles import PARTICLES, Spin
from relic_core.interactions.sfermion_matching import matched_sfermions, superpartner_masses
from relic_core.interactions.theory import Theory
from relic_core.interactions.two_body import TwoBodyTable, decays_of, table_of, vertex_of
from relic_core.interactions.vertices import Vertex
from relic_core.model.running import squared_couplings_at
from relic_core.support.arrays import Complexes, Floats, Integers, Records

_NUMBERS = {name: particle.number for name, particle in PARTICLES.items()}
_SCALARS = {name for name, particle in PARTICLES.items() if particle.spin is Spin.SCALAR}
_FIRST_FLAVOUR = _NUMBERS[FLAVOURS[0]]
_FAR_AWAY = np.array([1e30])  # a last mass, for `dalitz.fade_diagrams`
_LOWEST_SCALE = 10.0  # GeV: α_s and the quark masses are not run below it


class DecayVertices:
    """A table of couplings, and a second one of only those that have a vector boson.

    The second's values at the places `sources` belong at the places `targets` of the first.
    """

    def __init__(self, table: CouplingTable, vertices: Iterable[Vertex | None]) -> None:
        found = [v for v in vertices if v and PARTICLES[v.absorbed[0]].spin is Spin.VECTOR]
        self.table, self.with_vector = table, CouplingTable(found)
        places: dict[int, int] = {}
        for vertex in found:
            places.update(zip(table.places(vertex), self.with_vector.places(vertex), strict=True))
        self.targets: Integers = np.array([*places], int)
        self.sources: Integers = np.array([*places.values()], int)


@kernel
def _is_any_open(decays: Records, masses: Floats) -> bool:
    for decay in decays:
        if masses[decay.parent] > masses[decay.first] + masses[decay.second]:
            return True
    return False


class _Parent(NamedTuple):
    table: TwoBodyTable
    vertices: DecayVertices
    products: list[Products]


@stored
def _parent(name: str) -> _Parent:
    table = table_of(decays_of(name))
    vertices = DecayVertices(table.couplings, map(vertex_of, table.decays))
    return _Parent(table, vertices, [products(a, b) for _, a, b in table.decays])


@functools.cache
def _places() -> dict[str, slice]:
    """Where each of the `Inputs` stands in their flattened array."""
    ends = np.cumsum([np.size(value) for value in generic_inputs()]).tolist()
    return dict(zip(Inputs._fields, map(slice, [0, *ends], ends), strict=True))


class DecayCouplings:
    """The masses and couplings for the decays of one spectrum. Energies are in GeV."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.physics = theory, theory.spectrum.physics
        self.masses = np.concatenate((theory.masses, _FAR_AWAY))  # by `Particle.number`
        self.masses[_FIRST_FLAVOUR : _FIRST_FLAVOUR + len(FLAVOURS)] = self.physics.sm.pole_masses
        self._mass_list = self.masses.tolist()
        self._inputs: dict[tuple[float, bool], Complexes] = {}
        self._two_body: dict[str, Widths] = {}

    def mass(self, name: str) -> float:
        """The physical mass of any particle."""
        return self._mass_list[_NUMBERS[name]]

    def lighter_than(self, mass: float, names: Iterable[str]) -> list[str]:
        """Those of the names whose particles are below this mass."""
        masses = self._mass_list
        return [name for name in names if masses[_NUMBERS[name]] < mass]

    def values(self, vertices: DecayVertices, parent: str) -> Complexes:
        """The couplings of a table, for the decays of this parent."""
        key = self.mass(parent), parent in _SCALARS
        if key not in self._inputs:
            self._inputs[key] = self._inputs_at(*key)
        values = vertices.table.values(self._inputs[key])
        if len(vertices.targets) and self.physics.has_loops:
            measured = vertices.with_vector.values(self.theory.inputs)
            values[vertices.targets] = measured[vertices.sources]
        return values

    def two_body(self, parent: str) -> Widths:
        """The open two-body decays of a sparticle."""
        if parent not in self._two_body:
            self._two_body[parent] = self.two_body_within(parent, parent, self.masses)
        return self._two_body[parent]

    def two_body_within(self, parent: str, name: str, masses: Floats) -> Widths:
        """The two-body decays of `name`, with these masses and with the couplings of `parent`."""
        table, vertices, final_states = _parent(name)
        if not _is_any_open(table.rows, masses):  # which spares the couplings
            return {}
        widths = table.widths(masses, self.values(vertices, parent))
        (is_open,) = (widths > 0).nonzero()
        return {final_states[row]: widths.item(row) for row in is_open.tolist()}

    def _inputs_at(self, mass: float, is_sfermion: bool) -> Complexes:
        spectrum, physics, places = self.theory.spectrum, self.physics, _places()
        if not physics.has_loops:
            return self.theory.inputs
        inputs, scale = self.theory.inputs.copy(), max(mass, _LOWEST_SCALE)
        g2, g_prime2 = squared_couplings_at(physics, scale)
        inputs[places["g"]], inputs[places["g_prime"]] = math.sqrt(g2), math.sqrt(g_prime2)
        inputs[places["g_s"]] = math.sqrt(4 * math.pi * physics.strong_coupling(scale))

        with_sfermions = physics.quark_masses.in_loops(scale)
        released = max(mass - spectrum.m_chi, _LOWEST_SCALE)
        with_higgs = physics.quark_masses.in_rates((released,))[0]
        with_sfermions[BOTTOM] /= 1 + spectrum.delta_b
        with_higgs[BOTTOM] /= 1 + spectrum.delta_b
        inputs[places["superpartner_masses"]] = with_sfermions
        inputs[places["yukawa_masses"]] = with_higgs
        if is_sfermion and physics.sfermion_coupling == "masses":  # as in t̃₂ → t̃₁h
            whole, per_mass = self._left_right
            inputs[places["left_right_mismatch"]] = whole - per_mass * with_sfermions
        return inputs

    @functools.cached_property
    def _left_right(self) -> tuple[Floats, Floats]:
        """Each flavour's m²_LR / v, and the tree level's (A − μ cot β or μ tan β) / v.

        The first is fixed by the spectrum, so the mismatch makes up for a running Yukawa coupling.
        """
        spectrum = self.theory.spectrum
        mu_term = spectrum.mu * spectrum.tan_beta ** (-2 * ISOSPIN)
        per_mass = (spectrum.trilinears - mu_term) / self.physics.sm.vev
        tree = per_mass * superpartner_masses(spectrum)
        return tree + matched_sfermions(spectrum).left_right, per_mass
