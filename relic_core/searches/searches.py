"""`check_searches`: the one verdict on a model, from every check that we have."""

from collections.abc import Mapping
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

__all__ = ["SEARCHES", "LimitCurve", "Search", "Searches", "check_searches", "limit_curve"]

_BANDS = get_args(Band)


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
    if band not in _BANDS:
        raise ValueError(f"band must be {' or '.join(map(repr, _BANDS))}, not {band!r:.40}")
    signals = result if isinstance(result, Signals) else compute_signals(result)
    result, lhc = signals.result, Collider(signals, tables)
    return Searches(
        (
            unless_incomplete(dark_matter.abundance(result, band), result),
            *dark_matter.direct_detection(signals, tables),
            dark_matter.dwarf_galaxies(signals, tables),
            long_lived.disappearing_tracks(lhc),
            jets.gluino(lhc),
            jets.squarks(lhc),
            jets.stop(lhc),
            *electroweakinos.boosted_bosons(lhc),
            jets.sbottom(lhc),
            electroweakinos.leptons(lhc, "soft_leptons"),
            electroweakinos.leptons(lhc, "three_leptons"),
            electroweakinos.displaced_tracks(lhc),
            sleptons.sleptons(lhc),
            sleptons.staus(lhc),
            long_lived.stable_particles(lhc),
            *dark_matter.galactic_centre(signals, tables, halo),
            heavy_higgs(result.theory, tables),
            *(
                precision.against_measurement(name, value, tables.measurements[name])
                for name, value in precision.predictions(signals).items()
            ),
            precision.vacuum(result.spectrum, tables.least_action or precision.LEAST_ACTION),
            *constraints_today(result.spectrum, tables.bounds.values()),
            *nucleosynthesis(result),
        )
    )
