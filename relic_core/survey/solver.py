"""The values of one parameter at which Ωh² meets a target.

A resonance can be far narrower than any affordable grid. But the masses cost little and say
where the poles are, so the search puts its points there, and at the edges of unphysical gaps.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from relic_core.arrays import Floats
from relic_core.cosmology.thermal_average import ConvergenceError
from relic_core.model.errors import UnphysicalModel, checked_number
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import PARAMETERS, Model
from relic_core.relic import relic_density
from relic_core.survey.sweeps import require_model
from relic_core.survey.table import RTOL

_GRID = 48  # intervals of the first pass
_MASS_GRID = 5 * _GRID  # intervals in which to look for poles and gaps
# Values of 2m_χ/m_pole − 1 to visit. Thermal motion reaches a pole from below, never from above.
_POLE_OFFSETS = (-0.15, -0.07, -0.03, -0.01, -0.002, 0.0, 0.003, 0.015, 0.06)
_STEEP = 0.7  # an interval near the target is halved if ln Ωh² changes by more than this


class NoSolution(ValueError):
    """Ωh² does not reach the target between the bounds. The message says how near it comes."""


def solve_for(
    model: Model,
    parameter: str,
    target: float = 0.12,
    bounds: tuple[float, float] | None = None,
) -> tuple[Model, ...]:
    """Every model found with Ωh² = `target` that differs from `model` in `parameter` alone.

    They come in ascending order of the parameter, and need not pass the constraints. By default
    `bounds` span Table 2; μ, M₂ and M₁ then keep their sign. Raises NoSolution if there is none.
    """
    require_model(model, parameter)
    target = checked_number("target", target, 1e-12, 1e12)
    low, high = _default_bounds(model, parameter) if bounds is None else _checked(parameter, bounds)
    curve = _Curve(model, parameter, target, low, high)

    for u in (*np.linspace(*curve.ends, _GRID + 1).tolist(), *_landmarks(curve)):
        curve.visit(u)
    _halve_steep_intervals(curve)
    _follow_extrema(curve)
    if roots := _roots(curve):
        return tuple(map(curve.model_at, roots))

    where = f"{parameter} between {low:g} and {high:g} {PARAMETERS[parameter].unit}".rstrip()
    reached = [target * math.exp(f) for f in curve.known.values() if f is not None]
    if not reached:
        raise NoSolution(f"no {where} gives a physical model: {curve.last_error}")
    jumps = ", but jumps past the target" if min(reached) < target < max(reached) else ""
    raise NoSolution(
        f"no {where} gives Ωh² = {target:g}: "
        f"there it runs from {min(reached):.3g} to {max(reached):.3g}{jumps}"
    )


def _default_bounds(model: Model, parameter: str) -> tuple[float, float]:
    value = model.bino_mass if parameter == "m1" else getattr(model, parameter)
    low, high = {
        "tan_beta": (1.2, 50.0),
        "m_a": (10.0, 3e4),
        "m0": (100.0, 3e4),
        "a_b": (-3 * model.m0 - 1, 3 * model.m0 + 1),
        "a_t": (-3 * model.m0 - 1, 3 * model.m0 + 1),
    }.get(parameter, (10.0, 3e4) if value >= 0 else (-3e4, -10.0))
    return min(low, value), max(high, value)


def _checked(parameter: str, bounds: tuple[float, float]) -> tuple[float, float]:
    if np.shape(bounds) != (2,):
        raise TypeError(f"bounds must be a pair (low, high), not {bounds!r}")
    limits = PARAMETERS[parameter]
    low, high = (
        checked_number(f"a bound of {parameter}", end, limits.low, limits.high, limits.unit)
        for end in bounds
    )
    if low >= high:
        raise ValueError(f"bounds must be (low, high), but {low:g} is not below {high:g}")
    return low, high


class _Curve:
    """ln(Ωh²/target) against u = asinh(parameter/scale), with every value computed so far."""

    def __init__(
        self, model: Model, parameter: str, target: float, low: float, high: float
    ) -> None:
        self.model, self.parameter, self.target = model, parameter, target
        self.low, self.high = low, high
        # Logarithmic, except where the parameter passes through zero.
        scales = {"tan_beta": 0.1, "a_b": model.m0 + 1, "a_t": model.m0 + 1}
        self.scale = scales.get(parameter, 30.0)
        self.ends = math.asinh(low / self.scale), math.asinh(high / self.scale)
        self.known: dict[float, float | None] = {}  # None where there is no relic density
        self.last_error = ""

    def model_at(self, u: float) -> Model:
        value = min(max(self.scale * math.sinh(u), self.low), self.high)
        return self.model.replace(**{self.parameter: value})

    def __call__(self, u: float) -> float:
        if (value := self.visit(float(u))) is None:
            raise UnphysicalModel(self.last_error)
        return value

    def visit(self, u: float) -> float | None:
        if u not in self.known:
            try:
                omega = relic_density(self.model_at(u), rtol=RTOL).omega_h2
                self.known[u] = math.log(omega / self.target)
            except (UnphysicalModel, ConvergenceError) as error:
                self.known[u], self.last_error = None, str(error)
        return self.known[u]

    def stretches(self) -> Iterator[list[tuple[float, float]]]:
        """The runs of known points (u, value) between gaps."""
        run: list[tuple[float, float]] = []
        for u, value in sorted(self.known.items()):
            if value is None:
                yield run
                run = []
            else:
                run.append((u, value))
        yield run

    def pole_distances(self, u: float) -> Floats | None:
        """2m_χ/m − 1 for the Z, h, H and A, then (m_χ + m_χ±)/m − 1 for the W and H±."""
        try:
            s = mass_spectrum(self.model_at(u))
        except UnphysicalModel:
            return None
        neutral, charged = 2 * s.m_chi, s.m_chi + s.chargino_masses[0]
        poles = [s.physics.sm.m_z, s.m_h, s.m_H, s.m_a, s.physics.sm.m_w, s.m_hpm]
        return np.array([neutral] * 4 + [charged] * 2) / np.maximum(poles, 1e-9) - 1


def _landmarks(curve: _Curve) -> Iterator[float]:
    """Points around each pole, and on both sides of each edge of the physical region."""
    points = [(u, curve.pole_distances(u)) for u in np.linspace(*curve.ends, _MASS_GRID + 1)]
    for (a, at_a), (b, at_b) in pairwise(points):
        if at_a is None and at_b is not None:
            yield a
            yield (a := _edge(lambda u: curve.pole_distances(u) is not None, b, a))
            at_a = curve.pole_distances(a)
        elif at_b is None and at_a is not None:
            yield b
            yield (b := _edge(lambda u: curve.pole_distances(u) is not None, a, b))
            at_b = curve.pole_distances(b)
        if at_a is None or at_b is None:
            continue
        before, after = (np.subtract.outer(at, _POLE_OFFSETS) for at in (at_a, at_b))
        crossed = before * after < 0
        yield from (a + (b - a) * before[crossed] / (before[crossed] - after[crossed])).tolist()


def _edge(physical: Callable[[float], bool], inside: float, outside: float) -> float:
    for _ in range(16):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if physical(middle) else (inside, middle)
    return inside


def _halve_steep_intervals(curve: _Curve) -> None:
    """Fast change near the target can hide a threshold, or a narrow coannihilation strip."""
    for _ in range(4):
        for run in list(curve.stretches()):
            for (a, at_a), (b, at_b) in pairwise(run):
                if abs(at_b - at_a) > max(_STEEP, min(abs(at_a), abs(at_b)) / 2):
                    curve.visit((a + b) / 2)


def _follow_extrema(curve: _Curve) -> None:
    """A dip or a peak that turns back short of the target may cross it between two points."""
    for run in list(curve.stretches()):
        for (a, left), (_, middle), (b, right) in zip(run, run[1:], run[2:], strict=False):
            side = math.copysign(1, middle)
            rise = sorted((side * (left - middle), side * (right - middle)))
            if rise[0] > 0 and abs(middle) < 4 * rise[1]:
                with suppress(UnphysicalModel):
                    minimize_scalar(
                        lambda u, side=side: side * curve(u),
                        bounds=(a, b),
                        method="bounded",
                        options={"xatol": (b - a) / 200},
                    )


def _roots(curve: _Curve) -> list[float]:
    brackets = [pair for run in curve.stretches() for pair in pairwise(run)]
    roots: list[float] = []
    for (a, at_a), (b, at_b) in brackets:
        if at_a * at_b > 0:
            continue
        try:
            root = brentq(curve, a, b, xtol=1e-7 * (b - a) + 1e-15)
        except UnphysicalModel:  # a gap too narrow to have shown: close in on it from both sides
            gap = next(u for u, value in curve.known.items() if a < u < b and value is None)
            for inside in (a, b):
                _edge(lambda u: curve.visit(u) is not None, inside, gap)
            return _roots(curve)
        # A jump changes sign too. And crossings with only numerical noise between them are one.
        if abs(curve(root)) < 2 * RTOL and (not roots or _departs(curve, roots[-1], root)):
            roots.append(root)
    return roots


def _departs(curve: _Curve, a: float, b: float) -> bool:
    return any(f is None or abs(f) > RTOL for u, f in curve.known.items() if a < u < b)
