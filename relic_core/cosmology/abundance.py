"""The relic abundance: solve the Boltzmann equation for a list of contributions, to `rtol`.

Two errors are controlled. `contributions.add_up` refines ⟨σ_eff v⟩ at the steps of the equation,
and `relic_abundance` halves those steps if they are too long.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from relic_core.compiled.lanes import LANES
from relic_core.cosmology import boltzmann
from relic_core.cosmology.constants import DEFAULT_RTOL
from relic_core.cosmology.contributions import WITH, Contribution, Part, Temperatures, add_up
from relic_core.cosmology.departure import Cosmology
from relic_core.cosmology.history import History, history_of
from relic_core.cosmology.plasma import Plasma
from relic_core.cosmology.thermal_weight import equilibrium
from relic_core.support.arrays import Floats
from relic_core.support.errors import ConvergenceError

_MAX_HALVINGS = 8  # of the steps in x
_STEP_SHARE = 0.25  # the part of rtol that the steps may take
_TEMPERATURES_AT_ONCE = 256


class Problem(NamedTuple):
    """What freezes out, how it annihilates, and in which universe."""

    masses: Floats  # of the coannihilating species in GeV, the lightest first
    states: Floats  # their internal states g_i
    contributions: tuple[Contribution, ...]
    plasma: Plasma
    cosmology: Cosmology | None
    rtol: float  # the relative accuracy of Ωh² and of ⟨σ_eff v⟩


class Abundance(NamedTuple):
    """A solved `Problem`."""

    problem: Problem
    halvings: int  # of the steps
    history: History
    temperatures: Temperatures
    parts: tuple[Part, ...]
    solution: boltzmann.Solution

    def omega_h2(self, row: int = WITH) -> float:
        """Ωh² with coannihilations, or in the row WITHOUT (Eq. 80)."""
        history = self.history
        return history.plasma.omega_h2_per_gev * history.mass * self.solution.y.item(row, -1)

    def has_short_steps(self) -> bool:
        """Whether the steps follow ⟨σ_eff v⟩ closely enough, given that it is smooth."""
        return self.solution.step_error < _STEP_SHARE * self.problem.rtol

    def adding(self, contributions: Sequence[Contribution]) -> "Abundance":
        """The abundance with further contributions, reusing the work on the present ones."""
        problem = self.problem
        problem = problem._replace(contributions=(*problem.contributions, *contributions))
        solve = partial(boltzmann.solve, self.history, self.solution.y_eq)
        try:
            parts, solution = add_up(
                contributions, self.temperatures, problem.rtol, solve, self.parts, self.solution
            )
            new = self._replace(problem=problem, parts=parts, solution=solution)
            if solution is self.solution or new.has_short_steps():
                return new
        except boltzmann.StepTooLong:
            pass
        return relic_abundance(problem, self.halvings + 1)


def relic_abundance(problem: Problem, first_halvings: int = 0) -> Abundance:
    """Solve with and without coannihilations, in steps that are halved until they are short enough.

    For smooth contributions one solution tells whether they are. Otherwise two must agree.
    """
    is_smooth, previous = all(c.is_smooth_in_x for c in problem.contributions), np.inf
    for halvings in range(first_halvings, _MAX_HALVINGS + 1):
        try:
            abundance = _solved(problem, halvings)
        except boltzmann.StepTooLong:
            continue
        if is_smooth:
            if abundance.has_short_steps():
                return abundance
        elif abs(previous / abundance.omega_h2() - 1) < _STEP_SHARE * problem.rtol:
            return abundance
        previous = abundance.omega_h2()
    raise ConvergenceError(
        f"Ωh² did not settle to rtol = {problem.rtol:g}: ⟨σv⟩ changes too abruptly"
    )


def _solved(problem: Problem, halvings: int) -> Abundance:
    masses, states, contributions, plasma, cosmology, rtol = problem
    mass = masses.item(0)
    # Halving the steps of a fifth-order rule divides its error by 32.
    history = history_of(mass, plasma, cosmology, min(rtol, DEFAULT_RTOL) / 32**halvings)
    y_eq, prefactors = equilibrium(masses, states, history.x, history.y_eq_per_state)
    solve = partial(boltzmann.solve, history, y_eq)
    temperatures = Temperatures(mass, history.x, prefactors, each_x=False)
    parts, solution = add_up(contributions, temperatures, rtol, solve)
    return Abundance(problem, halvings, history, temperatures, parts, solution)


class _SigmaV(NamedTuple):
    """An `Estimate` whose result is ⟨σ_eff v⟩ itself."""

    sigma_v: Floats
    response: Floats


def _sigma_v_as_result(row: int, sigma_v: Floats) -> _SigmaV:
    response = np.zeros_like(sigma_v)
    response[row] = 1 / np.maximum(sigma_v[row], 1e-100)
    return _SigmaV(sigma_v, response)


def thermal_averages(
    problem: Problem, x: Floats, row: int
) -> list[tuple[slice, Floats, tuple[Part, ...]]]:
    """⟨σ_eff v⟩ in GeV⁻² at the ascending values x = m/T, each to `rtol`.

    It comes in batches that share their energy nodes. Each holds its places in `x`, its values,
    and the parts behind them, whose arrays may be longer.
    """
    contributions = [c for c in problem.contributions if row == WITH or not c.is_correction]
    batches = []
    for start in range(0, len(x), _TEMPERATURES_AT_ONCE):
        places = slice(start, start + _TEMPERATURES_AT_ONCE)
        count = len(x[places])
        padded = np.pad(x[places], (0, -count % LANES), mode="edge")
        _, prefactors = equilibrium(problem.masses, problem.states, padded, np.zeros(len(padded)))
        temperatures = Temperatures(float(problem.masses[0]), padded, prefactors, each_x=True)
        result_of = partial(_sigma_v_as_result, row)
        parts, result = add_up(contributions, temperatures, problem.rtol, result_of)
        batches.append((places, result.sigma_v[row, :count], parts))
    return batches
