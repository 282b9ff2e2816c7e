"""The degrees of freedom of the Standard Model plasma (Edsjö and Gondolo 1997, Eqs. 75 and 78).

In the paper's physics it is an ideal gas, as in Gondolo and Gelmini, Nucl. Phys. B360 (1991) 145:
of hadrons below the QCD transition and of quarks and gluons above it, joined by a tanh in ln T.
In modern physics it follows the table in `lattice.py`.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.cosmology import lattice
from relic_core.cosmology.constants import PLANCK_MASS
from relic_core.inputs.physics import Physics, PlasmaInputs, physics_of
from relic_core.inputs.standard_model import CHARGE, COLOURS, StandardModel
from relic_core.support.arrays import Floats, checked_array

BOSON, FERMION = -1, 1
Gas = tuple[float, int, int]  # mass in GeV, internal states, statistics

# Every hadron below 1 GeV: π, K, η, ρ, ω, K*, the nucleons and η′.
_HADRONS = (
    (0.1350, 1, BOSON),
    (0.1396, 2, BOSON),
    (0.4956, 4, BOSON),
    (0.5479, 1, BOSON),
    (0.7753, 9, BOSON),
    (0.7827, 3, BOSON),
    (0.8937, 12, BOSON),
    (0.9389, 8, FERMION),
    (0.9578, 1, BOSON),
)

# The integrals are done once, on this grid in ln(T/GeV). Beyond it nothing changes any more.
_LOG_T_MIN, _LOG_T_STEP, _POINTS = math.log(1e-5), 0.025, 900
_LOG_TEMPERATURES = _LOG_T_MIN + _LOG_T_STEP * np.arange(_POINTS)
G_EFF, H_EFF, SQRT_G_STAR = range(3)  # the rows of a table on it


class Plasma(NamedTuple):
    """The radiation of the early universe. Its methods take a 1-D array of temperatures in GeV."""

    table: Floats  # rows g_eff, h_eff and g*^½, on the grid
    t_qcd: float  # GeV
    crossover_width: float  # in ln T
    omega_h2_per_gev: float  # Ωh² / (m Y₀), with m in GeV

    def energy_density(self, temperature: Floats) -> Floats:
        """ρ in GeV⁴."""
        return math.pi**2 / 30 * self._degrees(G_EFF, temperature) * temperature**4

    def entropy_density(self, temperature: Floats) -> Floats:
        """s in GeV³."""
        return 2 * math.pi**2 / 45 * self._degrees(H_EFF, temperature) * temperature**3

    def hubble(self, temperature: Floats) -> Floats:
        """The expansion rate in GeV of a universe that holds nothing else."""
        return np.sqrt(8 * math.pi / 3 * self.energy_density(temperature)) / PLANCK_MASS

    def _degrees(self, row: int, temperature: Floats) -> Floats:
        values = np.log(temperature)
        _look_up(self.table, row, values)
        return values


@functools.cache
def _gauss_rule() -> tuple[Floats, Floats]:
    return leggauss(40)


def ideal_gas(species: list[Gas], temperature: Floats) -> Floats:
    """Rows g_eff and h_eff, from the Bose-Einstein and Fermi-Dirac integrals. T is in GeV."""
    nodes, weights = _gauss_rule()
    root = 3.75 * (nodes + 1)  # p/T = root², which smooths the integrand at small p
    p2 = root**4
    weights = 3.75 * weights * 2 * root * p2 * 15 / math.pi**4
    total = np.zeros((2, len(temperature)))
    for mass, states, statistics in species:
        present = temperature > mass / 40
        # One row serves a massless species at every temperature.
        energy = np.sqrt(
            p2 + (mass / temperature[present, None] if mass else np.zeros((1, 1))) ** 2
        )
        occupation = states / (np.exp(energy) + statistics)
        density = (occupation * energy) @ weights
        pressure = (occupation / energy) @ (weights * p2 / 3)
        total[:, present] += [density, 0.75 * (density + pressure)]
    return total


def _hadrons_to_quarks(sm: StandardModel, inputs: PlasmaInputs) -> Floats:
    """Rows g_eff and h_eff on the grid, for an ideal gas of all but the Higgs boson."""
    temperature = np.exp(_LOG_TEMPERATURES)
    electron, *charged = (  # `charged` is μ and τ, and then the quarks
        (mass, 4 * int(colours), FERMION)
        for mass, colours, charge in zip(sm.fermion_masses, COLOURS, CHARGE, strict=True)
        if charge
    )
    heavy = [*charged[:2], (sm.m_w, 6, BOSON), (sm.m_z, 3, BOSON)]

    light = ideal_gas([(0.0, 2, BOSON), electron], temperature)
    # Neutrinos decouple before e⁺e⁻ annihilation heats the photons.
    # So (T_ν/T)³ is h_eff of γ and e± over its early value of 5.5. There are 6 neutrino states.
    neutrinos = 6 * 7 / 8 * (light[1] / 5.5) ** np.array([[4 / 3], [1]])
    deconfined = (1 + np.tanh(np.log(temperature / inputs.t_qcd) / inputs.crossover_width)) / 2
    total = light + neutrinos + ideal_gas(heavy, temperature)
    quarks_and_gluons = [(0.0, 16, BOSON), *charged[2:]]
    for species, share in ((quarks_and_gluons, deconfined), (list(_HADRONS), 1 - deconfined)):
        exists = share > 0
        total[:, exists] += share[exists] * ideal_gas(species, temperature[exists])
    return total


@functools.lru_cache(maxsize=32)
def plasma_of(sm: StandardModel, inputs: PlasmaInputs) -> Plasma:
    """The plasma of one set of physics, tabulated on first use."""
    if inputs.from_lattice:
        g_eff, h_eff = lattice.equation_of_state(_LOG_TEMPERATURES, inputs.shift)
    else:
        g_eff, h_eff = _hadrons_to_quarks(sm, inputs)
    # g*^½ = h_eff/√g_eff (1 + ⅓ d ln h_eff/d ln T), with the derivative from five points.
    slope = np.convolve(np.pad(np.log(h_eff), 2, mode="edge"), [-1, 8, 0, -8, 1], mode="valid")
    sqrt_g_star = h_eff / np.sqrt(g_eff) * (1 + slope / (12 * _LOG_T_STEP) / 3)
    table = np.array([g_eff, h_eff, sqrt_g_star])
    return Plasma(table, inputs.t_qcd, inputs.crossover_width, inputs.omega_h2_per_gev)


class DegreesOfFreedom(NamedTuple):
    """What `degrees_of_freedom` returns: three arrays, shaped like its temperatures."""

    g_eff: Floats  # in the energy density
    h_eff: Floats  # in the entropy density
    sqrt_g_star: Floats  # their combination in the Boltzmann equation


def degrees_of_freedom(
    temperature: ArrayLike, physics: str | Physics = "paper"
) -> DegreesOfFreedom:
    """The effective degrees of freedom of the Standard Model plasma.

    Args:
        temperature: one or up to a million values in GeV, between 10⁻¹⁵ and 10¹⁵.
        physics: "paper" for an ideal gas, or "modern" for the table of Saikawa and Shirai (2018).

    Returns:
        `g_eff` of the energy density, `h_eff` of the entropy density, and `sqrt_g_star`.

    Raises:
        TypeError: a temperature is not a real number.
        ValueError: a temperature is out of range, or there is no such physics.
    """
    from scipy.interpolate import CubicSpline  # here, because it is slow to import

    log_t = np.log(checked_array("temperature", temperature, 1e-15, 1e15, "GeV", 10**6))
    inputs = physics_of(physics)
    spline = CubicSpline(
        _LOG_TEMPERATURES, plasma_of(inputs.sm, inputs.plasma_inputs).table, axis=1
    )
    return DegreesOfFreedom(*spline(np.clip(log_t, _LOG_TEMPERATURES[0], _LOG_TEMPERATURES[-1])))


@subroutine
def cubic(table: Floats, row: int, place: float) -> float:
    """table[row, place] between its entries, by a cubic through the four nearest. Ends are held."""
    place = min(max(place, 1.0), table.shape[1] - 3.0)
    i = int(place)
    f = place - i
    outer = (f + 1) * table[row, i + 2] - (f - 2) * table[row, i - 1]
    inner = (f - 1) * table[row, i] - f * table[row, i + 1]
    return f * (f - 1) * outer * (1 / 6) + (f + 1) * (f - 2) * inner / 2


@subroutine
def tabulated(table: Floats, row: int, log_t: float) -> float:
    """One row of `Plasma.table` at ln(T/GeV)."""
    return cubic(table, row, (log_t - _LOG_T_MIN) * (1 / _LOG_T_STEP))


@kernel
def _look_up(table: Floats, row: int, values: Floats) -> None:
    """Replace each ln(T/GeV) in `values` by the table's entry."""
    for i in range(len(values)):
        values[i] = tabulated(table, row, values[i])
