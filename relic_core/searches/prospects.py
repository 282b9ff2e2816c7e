"""Which experiment could find a model that today's searches allow."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from relic_core.model.names import pretty
from relic_core.searches.colliders import Collider
from relic_core.searches.halos import DEFAULT_HALO, Halo, weakening
from relic_core.searches.limit_tables import limit_curve, shipped_limits
from relic_core.searches.long_lived import possibly_stable
from relic_core.searches.names import GROUPS
from relic_core.searches.verdicts import Searches
from relic_core.signals.compute import Signals

# The High-Luminosity LHC is to collect 3000/fb, and today's limits rest on 139/fb. A limit on a
# rate falls as the square root of that. Rates fall about as mass⁻⁵, which sets the gain in mass.
_RATE_GAIN = math.sqrt(3000 / 139)
_MASS_GAIN = _RATE_GAIN ** (1 / 5)
_BY_MASS = frozenset(name for group in ("tracks", "lhc", "leptons") for name in GROUPS[group].names)


class Prospect(NamedTuple):
    """An experiment, and a sentence on why it could see the model."""

    experiment: str
    reason: str


def prospects(
    signals: Signals, searches: Searches, halo: Halo = DEFAULT_HALO
) -> tuple[Prospect, ...]:
    """The planned experiments whose sensitivity this model is within. There may be none.

    CTA's is its own projection. The others are estimates: the neutrino fog for xenon, and today's
    limits scaled with the luminosity for the LHC.
    """
    m_chi, fraction, found = signals.result.spectrum.m_chi, signals.dark_matter_fraction, []
    times = fraction * signals.sigma_si_xenon / (limit_curve("neutrino_fog").at(m_chi) or math.inf)
    if times > 1:
        reason = f"Its scattering is {_rounded(times)} times above the neutrino fog."
        found.append(Prospect("A larger xenon detector", reason))

    times, signal = max(
        (
            fraction**2 * sigma_v / (limit_curve(table).at(m_chi) or math.inf) / weakening(halo),
            words,
        )
        for table, sigma_v, words in (
            ("cta_line", signals.sigma_v_line, "γ-ray line"),
            ("cta_ww", signals.sigma_v_bosons, "annihilation into W and Z"),
        )
    )
    if times > 1:
        reason = f"Its {signal} is {_rounded(times)} times the projected sensitivity, in this halo."
        found.append(Prospect("CTA", reason))

    if reason := next(_near_the_lhcs_limits(signals, searches), ""):
        found.append(Prospect("The High-Luminosity LHC", reason))
    return tuple(found)


def _rounded(number: float) -> str:
    """Two digits, without an exponent: "240" and not "2.4e+02"."""
    return f"{float(f'{number:.2g}'):,.10g}"


def _near_the_lhcs_limits(signals: Signals, searches: Searches) -> Iterator[str]:
    for search in searches:
        if not search.limit or search.status == "excluded":
            continue
        is_near_in_mass = search.name in _BY_MASS and search.value < _MASS_GAIN * search.limit
        is_near_in_rate = search.unit == "pb" and search.value * _RATE_GAIN > search.limit
        if is_near_in_mass or is_near_in_rate:
            yield f"It is near today's limit from {search.title}: {search.comparison}."

    # The check of long-lived particles passes a heavy one without asking for its lifetime.
    lhc = Collider(signals, shipped_limits())
    for name, mass, table in possibly_stable(lhc):
        curve = limit_curve(table)
        is_near = curve.y[-1] < mass < _MASS_GAIN * curve.y[-1]
        if is_near and lhc.nanoseconds(name) > curve.x[0]:
            yield f"Its {pretty(name)} may cross the detector, and is near today's limit."
