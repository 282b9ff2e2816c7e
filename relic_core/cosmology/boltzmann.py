"""The Boltzmann equation, and how its solution depends on ⟨σ_eff v⟩ at each temperature.

Y is the number of particles over the entropy that the same comoving volume holds today. Where
entropy is conserved, that is the paper's Y = n/s. All arrays are at the stages of a
`history.History`, and those with rows are described in `contributions`.
"""

import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.cosmology.history import History
from relic_core.cosmology.radau import WEIGHTS, radau_step
from relic_core.support.arrays import Floats
from relic_core.support.errors import ConvergenceError

# Freeze-out is where Y passes this many Y_eq (Gondolo and Gelmini's δ = 1.5).
FREEZE_OUT_RATIO = 2.5


class StepTooLong(ConvergenceError):
    """A step of the Boltzmann equation failed. Shorter ones may succeed."""


class Solution(NamedTuple):
    """The Boltzmann equation, solved with and without coannihilations: [row, x]."""

    sigma_v: Floats  # GeV⁻²
    y_eq: Floats
    y: Floats  # its last entry is Y today
    response: Floats  # |∂ ln Ωh² / ∂⟨σ_eff v⟩|, GeV²
    x_freeze_out: Floats  # [row]
    step_error: float  # the relative error in Y today from the length of the steps, in either row


def solve(history: History, y_eq: Floats, sigma_v: Floats) -> Solution:
    """Y(x) for each row of Y_eq, and of ⟨σ_eff v⟩ in GeV⁻²."""
    out, x_f = np.empty((4, *y_eq.shape)), np.empty(len(y_eq))
    universe = history.lengths, history.x, history.drive, history.source, history.early_growth
    step_error = boltzmann_equation(*universe, sigma_v, y_eq, out, x_f)
    if step_error == math.inf:
        raise StepTooLong("the Boltzmann equation did not converge: ⟨σv⟩ changes too abruptly")
    return Solution(sigma_v, y_eq, out[0], out[1], x_f, step_error)


@kernel
def boltzmann_equation(
    lengths: Floats,
    x: Floats,
    drive: Floats,
    source: Floats,
    early_growth: float,
    sigma_v: Floats,
    y_eq: Floats,
    out: Floats,
    x_freeze_out: Floats,
) -> float:
    """Solve Eq. 76, dY/d ln x = −λ (Y² − Y_eq²) + source, with λ = drive × ⟨σ_eff v⟩.

    In the standard universe, drive = √(π/45) M_P g*^½ m/x, and there is no source. Y goes into
    out[0], its response into out[1], and the rest is scratch space. Returns the `_step_error`, or
    infinity if a step fails.
    """
    y, response, lam, production = out[0], out[1], out[2], out[3]
    rows, last = len(y_eq), 3 * len(lengths)
    for row in range(rows):
        for i in range(len(x)):
            lam[row, i] = drive[i] * sigma_v[row, i]
            production[row, i] = lam[row, i] * y_eq[row, i] ** 2 + source[i]
        y[row, 0] = _first_y(lam[row, 0], production[row, 0], y_eq[row, 0], early_growth)

    for step in range(len(lengths)):
        for row in range(rows):  # they are independent, so the processor overlaps their steps
            if not _advance(y[row], lam[row], production[row], 3 * step + 1, lengths[step]):
                return math.inf

    for row in range(rows):
        for i in range(last + 1, len(x)):
            y[row, i] = y[row, last]
        _fill_response(lengths, drive, production[row], y[row], y_eq[row], response[row])
        x_freeze_out[row] = _freeze_out_point(x, y[row], y_eq[row])
    return _step_error(len(lengths), x, sigma_v, y_eq, y, response)


@subroutine
def _advance(y: Floats, lam: Floats, production: Floats, i: int, h: float) -> bool:
    """Fill in y[i : i + 3], the stages of a step of length h, and say whether that succeeded."""
    # Solving for 1/Y while Y falls makes the equation a plain integral after freeze-out. So does
    # solving for Y itself while particles are only being produced.
    if production[i + 2] > lam[i + 2] * y[i - 1] ** 2:
        y[i], y[i + 1], y[i + 2] = radau_step(y[i - 1], production, lam, i, h)
    else:
        z = radau_step(1 / y[i - 1], lam, production, i, h)
        y[i], y[i + 1], y[i + 2] = 1 / z[0], 1 / z[1], 1 / z[2]
    return 0 < y[i + 2] < math.inf


@subroutine
def _first_y(lam: float, production: float, y_eq: float, early_growth: float) -> float:
    """Y at x = 1: that of equilibrium, unless a fast expansion has kept it below.

    If production has grown as x^k so far, then so has Y, and k Y = production − λY².
    """
    if early_growth <= 0:
        return y_eq
    k = early_growth
    return max(2 * production / (k + math.sqrt(k * k + 4 * lam * production)), 1e-40 * y_eq)


@subroutine
def _fill_response(
    lengths: Floats, drive: Floats, production: Floats, y: Floats, y_eq: Floats, response: Floats
) -> None:
    """How much a change of ⟨σ_eff v⟩ at each stage changes ln Y today.

    It changes 1/Y at the rate drive × (1 − Y_eq²/Y²). Production erases that change again, at the
    rate 2 × production/Y. So the loop runs back from today, and tracks the part that survives.
    """
    last, surviving = 3 * len(lengths), 1.0
    for i in range(len(y) - 1, -1, -1):
        response[i] = 0.0
        if 0 < i <= last and surviving > 1e-50:
            weight, z = lengths[(i - 1) // 3] * WEIGHTS[(i - 1) % 3], abs(1 / y[i])
            erased = weight * production[i] * z  # in half of this stage
            half = math.exp(-min(erased, 50.0)) if erased > 1e-9 else 1.0
            change = weight * drive[i] * abs(1 - (z * y_eq[i]) ** 2)
            response[i], surviving = y[last] * surviving * half * change, surviving * half**2


@subroutine
def _freeze_out_point(x: Floats, y: Floats, y_eq: Floats) -> float:
    """The x at which Y passes FREEZE_OUT_RATIO × Y_eq, interpolated in ln(Y/Y_eq)."""
    i = 0
    while y[i] < FREEZE_OUT_RATIO * y_eq[i]:  # this ends, since Y_eq reaches zero
        i += 1
    if i == 0:
        return x[0]
    before = math.log(FREEZE_OUT_RATIO * y_eq[i - 1] / abs(y[i - 1]))
    after = math.log(max(FREEZE_OUT_RATIO * y_eq[i] / y[i], 1e-300))
    return x[i - 1] + (x[i] - x[i - 1]) * before / (before - after)


@subroutine
def _step_error(
    steps: int, x: Floats, sigma_v: Floats, y_eq: Floats, y: Floats, response: Floats
) -> float:
    """The relative error in Y today from steps across which the equation changes too quickly.

    The rule integrates a function that changes by the factor e^c to within c⁵/72000. That shows
    when a far pole or a heavy partner rules freeze-out, so that ⟨σv⟩ falls as fast as Y_eq.
    """
    worst = 0.0
    for row in range(len(y)):
        error = 0.0
        for i in range(0, 3 * steps, 3):
            share = 0.0
            for stage in range(1, 4):
                share += sigma_v[row, i + stage] * response[row, i + stage]
            if share > 1e-9:
                change = abs(math.log((sigma_v[row, i + 3] + 1e-300) / (sigma_v[row, i] + 1e-300)))
                if y_eq[row, i] > 0.05 * y[row, i]:  # Y_eq still counts, and falls as e^−x
                    change += x[i + 3] - x[i]
                error += share * min(change, 5.0) ** 5 / 72000
        worst = max(worst, error)
    return worst
