"""The expansion history from T = m until today, at the steps of the Boltzmann equation.

This is all that the equation knows of the universe. The steps are in ln x, with x = m/T. Equation
numbers are those of Edsjö and Gondolo (1997).
"""

import math
from typing import NamedTuple

import numpy as np

from relic_core.compiled.kernels import kernel
from relic_core.compiled.lanes import LANES
from relic_core.cosmology.constants import MIN_X, PLANCK_MASS, TEMPERATURE_TODAY
from relic_core.cosmology.departure import STANDARD, Cosmology, Departure, DepartureFunction
from relic_core.cosmology.plasma import H_EFF, SQRT_G_STAR, Plasma, tabulated
from relic_core.cosmology.radau import STAGES, WEIGHTS
from relic_core.support.arrays import Floats
from relic_core.support.errors import ConvergenceError

_USUAL_STEPS = 200  # the most at the default accuracy, where about 60 are needed
_MAX_STEPS, _MAX_BISECTIONS = 50_000, 50
_LATE_LOG_X = math.log(1e7)  # from this ln x on, the standard steps grow without limit
_E_FOLDS_AFTER = 5.0  # in x, for which steps are still bisected once a universe is the standard one
# The Radau rule and Boole's, as parts of a step. Their difference shows where a function is rough.
_PROBES = np.array([0, 0.25, 0.5, 0.75, *STAGES])
_DIFFERENCE = np.array([7, 32, 12, 32, 0, 0, 7]) / 90 - np.array([0, 0, 0, 0, *WEIGHTS])


class History(NamedTuple):
    """The universe at each stage. Entry 0 is the start, and each step adds three stages.

    The last entry is repeated up to a multiple of LANES. `boltzmann` defines Y.
    """

    mass: float  # GeV
    plasma: Plasma
    lengths: Floats  # of the steps, in ln x
    x: Floats
    drive: Floats  # the factor of −⟨σ_eff v⟩ Y² in dY/d ln x, in GeV²
    source: Floats  # dY/d ln x from the decay of a field
    y_eq_per_state: Floats  # Y_eq of one internal state of the lightest species, for K₂ at large x
    departure: Departure  # from the standard universe
    # How fast the pair creation of relic particles grows before x = 1, as a power of x. It is
    # positive only while a field's decay makes entropy.
    early_growth: float

    @property
    def hubble(self) -> Floats:
        """The expansion rate H at each stage, in GeV."""
        return self.departure.hubble * self.plasma.hubble(self.mass / self.x)


def history_of(mass: float, plasma: Plasma, cosmology: Cosmology | None, rtol: float) -> History:
    """The history, in steps whose error in Y today is a small part of `rtol`."""
    fineness = min(rtol / 1e-3, 1.0) ** 0.2  # the error goes as the fifth power of the steps
    lengths = np.empty(int(_USUAL_STEPS / fineness))
    count = _fill_lengths(mass, plasma.t_qcd, plasma.crossover_width, fineness, lengths)
    if count == len(lengths):
        raise OverflowError(f"the Boltzmann equation needs more than {count} steps")
    lengths, departures = lengths[:count], None
    if cosmology is not None:
        departures = cosmology.departures(plasma, mass)
        lengths = _bisected(lengths, mass, plasma, departures, rtol)

    rows = np.zeros((4, (3 * len(lengths) + LANES) // LANES * LANES))
    _fill_standard_history(lengths, mass, plasma.table, rows)
    x, drive, source, y_eq, departure = _departed(rows, mass, plasma, departures)
    growth = 0.0 if departures is None else departure.growth_of_production()
    return History(mass, plasma, lengths, x, drive, source, y_eq, departure, growth)


_Universe = tuple[Floats, Floats, Floats, Floats, Departure]


def _universe_at(
    log_x: Floats, mass: float, plasma: Plasma, departures: DepartureFunction
) -> _Universe:
    """The arrays of a `History` at any ln x: x, drive, source, y_eq_per_state and departure.

    `departures` gives the departure from the standard universe at any temperatures.
    """
    rows = np.zeros((4, len(log_x)))
    _fill_standard_universe(log_x, mass, plasma.table, rows)
    return _departed(rows, mass, plasma, departures)


def _departed(
    rows: Floats, mass: float, plasma: Plasma, departures: DepartureFunction | None
) -> _Universe:
    """The same arrays, from the `rows` of the standard universe."""
    x, drive, source, y_eq = rows[0], rows[1], rows[2], rows[3]
    if departures is None:
        return x, drive, source, y_eq, STANDARD
    departure = departures(mass / x)
    # The drive is s dt/d ln x. The time dt to cool by d ln x is shorter by the factor on H, and
    # longer while a decay heats the plasma, which makes `cooling` less than 1.
    drive = drive / (departure.hubble * departure.cooling)
    # Y is n/s times `entropy`, the fraction of today's entropy that has been made so far.
    # `injection` is the dn/dt from decays.
    entropy_density = plasma.entropy_density(mass / x)
    source = departure.injection * departure.entropy * drive / entropy_density**2
    return x, drive / departure.entropy, source, y_eq * departure.entropy, departure


@kernel
def _fill_standard_universe(log_x: Floats, mass: float, table: Floats, rows: Floats) -> None:
    """Fill in row 0 with x, row 1 with the drive (Eq. 76), and row 3 with Y_eq (Eq. 77)."""
    log_mass = math.log(mass)
    for i in range(len(log_x)):
        x, log_t = math.exp(log_x[i]), log_mass - log_x[i]
        h_eff, sqrt_g_star = tabulated(table, H_EFF, log_t), tabulated(table, SQRT_G_STAR, log_t)
        k2_factor = math.sqrt(math.pi / (2 * x)) * math.exp(-x) if x < 300 else 0.0
        rows[0, i] = x
        rows[1, i] = math.sqrt(math.pi / 45) * PLANCK_MASS * sqrt_g_star * mass / x
        rows[3, i] = 45 / (4 * math.pi**4) * x * x / h_eff * k2_factor


@kernel
def _fill_lengths(
    mass: float, t_qcd: float, crossover_width: float, fineness: float, lengths: Floats
) -> int:
    """Steps that suit any freeze-out below x = 40. Returns their number, or that of `lengths`."""
    today, qcd = math.log(mass / TEMPERATURE_TODAY), math.log(mass / t_qcd)
    count, log_x = 0, math.log(MIN_X)
    while log_x < today and count < len(lengths):
        # Y_eq falls as e^−x until freeze-out, so steps shrink as 1/x up to x = 36 = e^3.6. Then
        # they grow again, but for the QCD crossover: only g* can still change quickly.
        x = math.exp(log_x)
        length = min(max(1.6 / x, 0.04 + 0.6 * (log_x - 3.6)), 0.35 if x < 36 else 0.7)
        length = min(length, max(1.2 * crossover_width, 0.6 * abs(log_x - qcd)))
        length = fineness * (0.7 * (log_x - 15) if log_x > _LATE_LOG_X else length)
        lengths[count] = min(length, today - log_x)
        log_x, count = log_x + length, count + 1
    return count


@kernel
def _fill_standard_history(lengths: Floats, mass: float, table: Floats, rows: Floats) -> None:
    """`_fill_standard_universe` at the stages of these steps."""
    log_x = rows[0]  # until x takes its place
    log_x[0] = math.log(MIN_X)
    for step in range(len(lengths)):
        for stage in range(3):
            log_x[3 * step + 1 + stage] = log_x[3 * step] + STAGES[stage] * lengths[step]
    for i in range(3 * len(lengths) + 1, len(log_x)):
        log_x[i] = log_x[i - 1]
    _fill_standard_universe(log_x, mass, table, rows)


def _bisected(
    lengths: Floats, mass: float, plasma: Plasma, departures: DepartureFunction, rtol: float
) -> Floats:
    """The steps, bisected wherever the drive or the source of this universe changes quickly."""
    tolerance = max(min(rtol, 1e-3) / 100, 1e-11)
    edges = [math.log(MIN_X) + np.append(0.0, lengths.cumsum())]
    _, _, source, _, departure = _universe_at(edges[0], mass, plasma, departures)
    negligible = 1e-25 * source.max() + 1e-300
    # Long after the universe has become the standard one, the standard steps suffice.
    is_other = np.abs(np.log(departure.hubble * departure.entropy)) > 1e-3
    last = max(edges[0].max(where=is_other, initial=0.0) + _E_FOLDS_AFTER, _LATE_LOG_X)
    count = int(edges[0][:-1].searchsorted(last))
    starts, lengths = edges[0][:count], lengths[:count]
    for _ in range(_MAX_BISECTIONS):
        probes = starts[:, None] + lengths[:, None] * _PROBES
        _, drive, source, _, _ = _universe_at(probes.ravel(), mass, plasma, departures)
        values = np.array([drive, source + negligible]).reshape(2, *probes.shape)
        errors = lengths * np.abs(values @ _DIFFERENCE) / values.max(axis=2)
        is_rough = errors.max(axis=0) > tolerance
        if not is_rough.any():
            return np.diff(np.sort(np.concatenate(edges)))
        starts, halves = starts[is_rough], lengths[is_rough] / 2
        edges.append(starts + halves)
        starts, lengths = np.append(starts, edges[-1]), np.append(halves, halves)
        if sum(map(len, edges)) > _MAX_STEPS:
            break
    raise ConvergenceError("the expansion rate changes too abruptly or too often to be followed")
