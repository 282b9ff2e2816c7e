"""The published limits as tables: those in `limits/`, and a user's files in their place."""

import bisect
import dataclasses
import functools
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from relic_core.searches import bounds
from relic_core.searches.bounds import Bound, Measurement
from relic_core.searches.text_table import Column, Table
from relic_core.support.errors import checked_number
from relic_core.support.text import Source, quoted

_FOLDER = Path(__file__).with_name("limits")


_MASS = Column("mass", "GeV", 1e-3, 1e9)
_SCATTERING = _MASS, Column("sigma", "cm²", 1e-60, 1e-24)
_ANNIHILATION = _MASS, Column("sigma_v", "cm³/s", 1e-35, 1e-15)
_PRODUCTION = _MASS, Column("sigma", "pb", 1e-9, 1e4)
_MASS_LIMIT = Column("mass", "GeV", 10.0, 1e5)
_BY_LIFETIME = Column("lifetime", "ns", 1e-4, 1e4), _MASS_LIMIT
_BY_GAP = Column("gap", "GeV", 1e-3, 1e5), _MASS_LIMIT
# The columns of each curve. Its file in `limits/` says what it is.
_CURVES = MappingProxyType(
    {
        name: columns
        for columns, names in (
            (_SCATTERING, "direct_si direct_sd_neutron direct_sd_proton direct_sd_proton_xenon"),
            (_SCATTERING, "neutrino_fog"),
            (_ANNIHILATION, "fermi_bb fermi_ww hess_line hess_ww cta_line cta_ww cta_ww_cored"),
            (_PRODUCTION, "tau_tau_gluons tau_tau_b_quarks"),
            (_BY_LIFETIME, "tracks_wino tracks_higgsino stable_chargino stable_stau"),
            (_BY_LIFETIME, "stable_stop stable_sbottom stable_gluino"),
            (_BY_GAP, "gluino squarks one_squark stop sbottom winos higgsinos displaced_tracks"),
            (_BY_GAP, "soft_leptons_wino soft_leptons_higgsino"),
            (_BY_GAP, "three_leptons_wino three_leptons_higgsino"),
            (_BY_GAP, "sleptons soft_sleptons_left soft_sleptons_right staus stau_left"),
        )
        for name in names.split()
    }
)
LHC_PARTICLES = ("gluino", "squarks", "stop", "winos", "higgsinos")
_LHC_COLUMNS = ("particle", "mass", "max_neutralino", "min_gap", "status", "source")


@dataclass(frozen=True)
class LimitCurve:
    """A published limit, as `limit_curve` returns it.

    Attributes:
        name: which table it is, such as "direct_si".
        x: the first column, ascending: masses or mass gaps in GeV, or lifetimes in ns.
        y: the limits there: in cm², cm³/s or pb, or the highest excluded masses in GeV.
        source: the publication.
    """

    name: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    source: str

    def at(self, x: float) -> float | None:
        """The limit at `x`, along straight lines on log-log axes; None outside the table."""
        xs, ys = self.x, self.y
        if not xs[0] <= x <= xs[-1]:
            return None
        above = bisect.bisect_left(xs, x)
        if xs[above] == x:
            return ys[above]
        x0, y0 = xs[above - 1], ys[above - 1]
        return y0 * (ys[above] / y0) ** (math.log(x / x0) / math.log(xs[above] / x0))

    def nearest(self, x: float) -> float:
        """The limit at `x`, or outside the table that at its nearer end."""
        return self.at(x) or self.y[0 if x < self.x[0] else -1]


_MEASUREMENTS = MappingProxyType(
    {
        # The second error is that of the Standard Model's 3.66e-9.
        "b_s_to_mu_mu": Measurement(
            3.34e-9, math.hypot(0.27e-9, 0.14e-9), "Particle Data Group (2026)"
        ),
        # Measured minus the Standard Model's value.
        "muon_g_2": Measurement(
            38e-11, 63e-11, "Muon g − 2 Theory Initiative, white paper of 2025"
        ),
        "higgs": bounds.HIGGS_MASS,
        "b_to_s_gamma": bounds.B_TO_S_GAMMA,
    }
)
# The constraints whose limit is one number, in GeV.
_ONE_SIDED = tuple(bound.name for bound in bounds.BOUNDS_TODAY if bound.name not in _MEASUREMENTS)

Replacement = Source | LimitCurve | tuple[float, float] | float


class MassLimit(NamedTuple):
    """One row of the LHC's table, whose heading explains it. Masses are in GeV."""

    particle: str
    mass: float
    max_neutralino: float
    min_gap: float
    status: str
    source: str


def limit_curve(name: str, file: Source | None = None) -> LimitCurve:
    """One of the limits that `check_searches` applies, or your own table to use in its place.

    Args:
        name: that of a file in `relic_core/searches/limits`, such as "direct_si" (GeV, cm²),
            "hess_line" (GeV, cm³/s), "tracks_wino" (ns, GeV) or "gluino" (a gap and a mass in
            GeV). "neutrino_fog" and those that start with "cta" are only for drawing.
        file: the path or the bytes of a text table of at most 1 MB, with those two columns. Its
            first comment, after "#", names the source. By default, the table that we ship.

    Returns:
        A `LimitCurve`, with `x`, `y`, `source` and `at(x)`.

    Raises:
        ValueError: for an unknown name or a faulty table, naming the line.
        OSError: if the file cannot be opened.
    """
    if not isinstance(name, str) or name not in _CURVES:
        raise ValueError(f"unknown limit {name!r:.40}; the curves are {', '.join(_CURVES)}")
    return _shipped_curve(name) if file is None else _read_curve(name, file)


class Limits:
    """Every table and measurement that the searches need, with the user's `replacements` by name.

    Attributes:
        lhc: the rows of the LHC's table, by particle, with the strongest limit first.
        own_lhc: the particles for which the user gave rows. Their contours do not apply.
        measurements: by the name of their check.
        bounds: today's constraints, by name.
        least_action: the tunnelling action below which the vacuum decays too soon, if given.
    """

    def __init__(self, replacements: Mapping[str, Replacement] | None = None) -> None:
        if not isinstance(replacements, Mapping | None):
            raise TypeError('limits must map names to tables, as in {"direct_si": "new.csv"}')
        self._curves: dict[str, LimitCurve] = {}
        self.lhc, self.measurements = _shipped_lhc(), dict(_MEASUREMENTS)
        self.own_lhc: frozenset[str] = frozenset()
        self.bounds = {bound.name: bound for bound in bounds.BOUNDS_TODAY}
        self.least_action: float | None = None
        for name, table in (replacements or {}).items():
            if name in _MEASUREMENTS:
                self._set_measurement(name, _checked_measurement(name, table))
            elif name == "vacuum":
                self.least_action = checked_number("the action for vacuum", table, 1, 900)
            # "gluino" is a constraint as well as a contour.
            elif name in _ONE_SIDED and (name not in _CURVES or isinstance(table, Real)):
                self.bounds[name] = _with_limit(self.bounds[name], table)
            elif name != "lhc" and name not in _CURVES:
                known = ", ".join(dict.fromkeys([*_CURVES, "lhc", *_MEASUREMENTS, *_ONE_SIDED]))
                raise ValueError(f"unknown limit {name!r:.40}; there are {known}, vacuum")
            elif isinstance(table, tuple | float | int):
                raise TypeError(f"the limit {name} must be a path, a file's bytes or a curve")
            elif isinstance(table, LimitCurve):
                if _CURVES.get(table.name) != _CURVES.get(name):
                    raise ValueError(f"the curve {table.name} has the wrong units for {name}")
                self._curves[name] = table
            elif name == "lhc":
                rows = _read_lhc(table)
                self.lhc, self.own_lhc = self.lhc | rows, frozenset(rows)
            else:
                self._curves[name] = _read_curve(name, table)

    def _set_measurement(self, name: str, measured: Measurement) -> None:
        self.measurements[name] = measured
        if name == "higgs":
            self.bounds[name] = bounds.higgs_bound(measured)
        elif name == "b_to_s_gamma":
            self.bounds[name] = bounds.b_to_s_gamma_bound(measured)

    def curve(self, name: str) -> LimitCurve:
        """The user's curve of this name, or else ours."""
        return self._curves.get(name) or _shipped_curve(name)


@functools.cache
def shipped_limits() -> Limits:
    """Those without any replacement."""
    return Limits()


def _with_limit(bound: Bound, given: object) -> Bound:
    """A constraint with the user's number, which holds whatever the gap to the neutralino."""
    limit = checked_number(f"the limit {bound.name}, in GeV,", given, 0, 1e6)
    if bound.high == math.inf:
        return dataclasses.replace(bound, low=limit, source="your limit")
    return dataclasses.replace(bound, high=limit, source="your limit")


def _checked_measurement(name: str, given: object) -> Measurement:
    if not isinstance(given, tuple | list) or len(given) != 2:
        example = "({:g}, {:.2g})".format(*_MEASUREMENTS[name])
        raise TypeError(f"the limit {name} must be a value and its error, as in {example}")
    largest = {"higgs": 1e3, "b_to_s_gamma": 1e-2}.get(name, 1e-6)
    value = checked_number(f"the value of {name}", given[0], -largest, largest)
    error = checked_number(f"the error of {name}", given[1], 1e-9 * largest, largest)
    return Measurement(value, error, "your measurement")


@functools.cache
def _shipped_curve(name: str) -> LimitCurve:
    return _read_curve(name, _FOLDER / f"{name}.csv")


@functools.cache
def _shipped_lhc() -> dict[str, list[MassLimit]]:
    return _read_lhc(_FOLDER / "lhc.csv")


def _read_curve(name: str, file: Source) -> LimitCurve:
    table, columns = Table(file), _CURVES[name]
    points = sorted(
        {
            (table.number(line, x, columns[0]), table.number(line, y, columns[1]))
            for line, (x, y) in table.rows(tuple(column.name for column in columns))
        }
    )
    for (x, _), (following, _) in itertools.pairwise(points):
        if x == following:
            raise ValueError(f"{table.name} has two different limits at {x:g} {columns[0].unit}")
    xs, ys = zip(*points, strict=True)
    return LimitCurve(name, xs, ys, table.source)


def _read_lhc(file: Source) -> dict[str, list[MassLimit]]:
    """The rows of each particle that the file names."""
    table = Table(file, LHC_PARTICLES)
    any_mass = _MASS._replace(low=0.0)
    limits: dict[str, list[MassLimit]] = {}
    for line, (particle, mass, neutralino, gap, status, source) in table.rows(_LHC_COLUMNS):
        particle, status = particle.lower(), status.lower()
        for word, known in ((particle, LHC_PARTICLES), (status, ("excluded", "tension"))):
            if word not in known:
                raise table.error(line, f"{quoted(word)} is not one of {', '.join(known)}")
        limit = MassLimit(
            particle,
            table.number(line, mass, _MASS._replace(low=10.0)),
            table.number(line, neutralino, any_mass) if neutralino else math.inf,
            table.number(line, gap, any_mass) if gap else 0.0,
            status,
            source or table.source,
        )
        limits.setdefault(particle, []).append(limit)
    return {particle: sorted(rows, key=lambda row: -row.mass) for particle, rows in limits.items()}
