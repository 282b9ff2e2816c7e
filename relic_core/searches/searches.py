"""`check_searches`: the one verdict on a model, from every check that we have."""

from collections.abc import Iterator, Mapping
from typing import get_args

from relic_core.relic.result import RelicResult
from relic_core.searches import dark_matter, electroweakinos, jets, long_lived, precision, sleptons
from relic_core.searches.check import constraints_today, nucleosynthesis, unless_incomplete
from relic_core.searches.colliders import Collider
from relic_core.searches.dark_matter import Band
from relic_core.searches.halos import DEFAULT_HALO, Halo, checked_halo
from relic_core.searches.heavy_higgs import heavy_higgs
from relic_core.searches.limit_tables import (
    LimitCurve,
    Limits,
    Replacement,
    limit_curve,
    shipped_limits,
)
from relic_core.searches.names import SEARCHES
from relic_core.searches.verdicts import Search, Searches
from relic_core.signals.compute import Signals, compute_signals
from relic_core.support.steps import Steps, finished

__all__ = ["SEARCHES", "LimitCurve", "Search", "Searches", "check_searches", "limit_curve"]


def check_searches(
    result: RelicResult | Signals,
    *,
    limits: Mapping[str, Replacement] | None = None,
    halo: Halo = DEFAULT_HALO,
    band: Band = "verdict",
) -> Searches:
    """The verdict on a model, from Ωh², the searches, precision tests and the constraints.

    If the neutralino is only the fraction ξ of the dark matter, scattering is scaled by ξ and
    annihilation by ξ². No table is extrapolated.

    Args:
        result: from `relic_density`; or from `compute_signals`, to reuse those signals and their
            form factors.
        limits: tables to use in place of ours, as in `{"direct_si": "next_year.csv"}`. The names
            are those of `limit_curve`, and "lhc". Each is a path, a file's bytes or a curve.
            "higgs", "b_to_s_gamma", "b_s_to_mu_mu" and "muon_g_2" take a measured value and one
            standard deviation. Any other constraint, such as "chargino", takes its limit in GeV,
            and "vacuum" the least tunnelling action.
        halo: the Milky Way's, for the limits from its centre: "einasto", "cored", or the factor by
            which the limits are weaker than for "einasto".
        band: when to compute the error band of Ωh², which takes up to five more calculations.
            "verdict" does so wherever the status or the abundance depends on it, "status" only for
            the status, and "none" never. What then cannot be decided is left open.

    Returns:
        `Searches`: a tuple with one `Search` for each name in `SEARCHES`, and the overall `status`
        and `verdict`. A universe that would spoil nucleosynthesis adds a check of that name.

    Raises:
        TypeError: if an argument is of another kind.
        ValueError, OSError: for an unknown name, or a table that cannot be read.

    Example:
        print(check_searches(relic_density(model)).verdict)
    """
    tables, halo = shipped_limits() if limits is None else Limits(limits), checked_halo(halo)
    if band not in get_args(Band):
        raise ValueError(f"band must be {' or '.join(map(repr, get_args(Band)))}, not {band!r:.40}")
    signals = result if isinstance(result, Signals) else compute_signals(result)
    return finished(searches_in_steps(signals, tables, halo, band))


def searches_in_steps(signals: Signals, tables: Limits, halo: Halo, band: Band) -> Steps[Searches]:
    """`check_searches`, for valid arguments."""
    checks = []
    for check in _checks(signals, tables, halo, band):
        checks.append(check)
        yield
    return Searches(checks)


def _checks(signals: Signals, tables: Limits, halo: Halo, band: Band) -> Iterator[Search]:
    result, lhc = signals.result, Collider(signals, tables)
    yield unless_incomplete(dark_matter.abundance(result, band), result)
    yield from dark_matter.direct_detection(signals, tables)
    yield dark_matter.dwarf_galaxies(signals, tables)
    yield long_lived.disappearing_tracks(lhc)
    yield jets.gluino(lhc)
    yield jets.squarks(lhc)
    yield jets.stop(lhc)
    yield from electroweakinos.boosted_bosons(lhc)
    yield jets.sbottom(lhc)
    yield electroweakinos.leptons(lhc, "soft_leptons")
    yield electroweakinos.leptons(lhc, "three_leptons")
    yield electroweakinos.displaced_tracks(lhc)
    yield sleptons.sleptons(lhc)
    yield sleptons.staus(lhc)
    yield long_lived.stable_particles(lhc)
    yield from dark_matter.galactic_centre(signals, tables, halo)
    yield heavy_higgs(result.theory, tables)
    for name, value in precision.predictions(signals).items():
        yield precision.against_measurement(name, value, tables.measurements[name])
    yield precision.vacuum(result.spectrum, tables.least_action or precision.LEAST_ACTION)
    yield from constraints_today(result.spectrum, tables.bounds.values())
    yield from nucleosynthesis(result)
