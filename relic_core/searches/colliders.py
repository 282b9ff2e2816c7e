"""What the LHC's searches share: holding a particle against a published contour.

An experiment publishes its limit for a simplified model, in which one kind of particle is made and
decays in one way. We keep each contour as the highest excluded mass, against the particle's gap to
the neutralino. Inside it a model is excluded if it is like the simplified one, by our own branching
ratios and lifetimes, and otherwise in tension. Masses are in GeV.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from relic_core.decays.products import Products
from relic_core.model.names import pretty
from relic_core.searches.limit_tables import LimitCurve, Limits, MassLimit
from relic_core.searches.verdicts import Search, Status, worst
from relic_core.signals.compute import Signals

PURE = 0.9  # the share above which a state counts as a wino, a higgsino or a bino
CLOSE = 0.8  # a branching ratio that is at least this part of the simplified model's will do
# A signal that is that much weaker moves a mass limit by about 5%, and the tables are no better.
_EDGE = 0.05
PROMPT_NANOSECONDS = 0.003  # cτ = 1 mm
NO_SPLITTING = "The masses lack the loop splitting that sets the chargino's lifetime."

# Each function returns a sentence on how the model differs from the simplified one, or "".
Difference = Callable[[], str]


class Candidate(NamedTuple):
    """A particle that a search looks for: the check's name, what the mass is, the mass and gap."""

    search: str
    quantity: str
    mass: float
    gap: float

    def check(self, status: Status, limit: float | None, source: str, note: str = "") -> Search:
        """The check of this particle. An untested one has no limit."""
        limit = None if status == "untested" else limit
        return Search(self.search, status, self.quantity, self.mass, limit, "GeV", source, note)


class Collider:
    """One model as the LHC would see it. A particle's decays are computed only when asked for.

    Attributes:
        wino_share: the wino fraction of the lighter chargino.
    """

    def __init__(self, signals: Signals, tables: Limits) -> None:
        self.signals, self.spectrum, self.tables = signals, signals.result.spectrum, tables
        u, v = self.spectrum.chargino_u.item(0, 0), self.spectrum.chargino_v.item(0, 0)
        self.wino_share, self._m_chi = (abs(u) ** 2 + abs(v) ** 2) / 2, self.spectrum.m_chi

    def candidate(self, search: str, quantity: str, mass: float) -> Candidate:
        """A particle of this mass, with its gap to the neutralino."""
        return Candidate(search, quantity, mass, mass - self._m_chi)

    def nanoseconds(self, particle: str) -> float:
        """The lifetime of a particle, named as in `Spectrum.masses`."""
        if particle == "c1":
            return 1e9 * self.signals.chargino_lifetime
        return 1e9 * self.signals.decays[particle].lifetime

    def branching(self, particle: str, others: tuple[str, ...]) -> float:
        """The branching ratio into the lightest neutralino and only particles named in `others`.

        A name there has no charge or bar, and stands for the antiparticle too.
        """
        channels = self.signals.decays[particle].channels
        return sum(channel.branching for channel in channels if _is_into(channel.products, others))

    def other_decays(self, particle: str, others: tuple[str, ...], assumed: float = 1.0) -> str:
        """How the decay differs from a prompt one into the neutralino and `others`; or "".

        `assumed` is that decay's branching ratio in the simplified model.
        """
        name = pretty(particle)
        if (lifetime := self.nanoseconds(particle)) > PROMPT_NANOSECONDS:
            return f"The limit is for prompt decays, and the {name} lives {lifetime:.2g} ns."
        if (branching := self.branching(particle, others)) < CLOSE * assumed:
            return (
                f"The limit assumes a branching ratio of {100 * assumed:.3g}% for the {name}'s "
                f"decay, and this model has {100 * branching:.2g}%."
            )
        return ""

    def against(
        self, table: str, candidate: Candidate, difference: Difference, *, is_closed: bool = True
    ) -> Search:
        """Hold a particle against one contour.

        Args:
            table: the contour's name.
            candidate: the particle.
            difference: how the model differs from the simplified one. It is called only inside the
                contour, since it may need the decays.
            is_closed: whether the search is blind to smaller gaps than the table has. If not, a
                light particle with such a gap is untested.
        """
        curve = self.tables.curve(table)
        limit = curve.nearest(candidate.gap)
        if candidate.mass >= limit:
            return candidate.check("allowed", limit, curve.source)
        if curve.at(candidate.gap) is None:
            if is_closed:
                return blind(
                    candidate, curve, f"The search cannot see a gap of {candidate.gap:.3g} GeV."
                )
            note = f"The contour does not go to a gap of {candidate.gap:.3g} GeV."
            return candidate.check("untested", None, curve.source, note)
        note = difference()
        if not note and candidate.mass > (1 - _EDGE) * limit:
            note = f"It is within {_EDGE:.0%} of the contour, which is our error."
        return candidate.check("tension" if note else "excluded", limit, curve.source, note)

    def with_points(
        self, particle: str, contour: Search, candidate: Candidate, lightest: float | None = None
    ) -> Search:
        """The worst of a contour's check and those from the LHC's table of single points.

        A user's points replace the contour. `candidate` is the heaviest of the states that a limit
        takes as degenerate.
        """
        rows, lightest = self.tables.lhc.get(particle, ()), lightest or candidate.mass
        if particle in self.tables.own_lhc:
            return worst(self._against_point(row, candidate, lightest) for row in rows)
        points = [self._against_point(r, candidate, lightest) for r in rows if lightest < r.mass]
        failed = [check for check in points if not check.passed]
        return worst([contour, *failed]) if failed else contour

    def _against_point(self, row: MassLimit, candidate: Candidate, lightest: float) -> Search:
        if lightest >= row.mass:
            return candidate.check("allowed", row.mass, row.source)
        if candidate.mass >= row.mass:
            note = "The limit assumes that all eight are degenerate."
            return candidate.check("untested", None, row.source, note)
        if self._m_chi >= row.max_neutralino or lightest - self._m_chi < row.min_gap:
            note = "The limit needs a lighter neutralino, or a wider mass gap."
            return candidate.check("untested", None, row.source, note)
        if row.status == "excluded":
            return candidate.check("excluded", row.mass, row.source)
        note = "The limit assumes a simplified spectrum and its decays."
        return candidate.check("tension", row.mass, row.source, note)


@functools.lru_cache(maxsize=4096)  # a spectrum file can name any products
def _is_into(products: Products, others: tuple[str, ...]) -> bool:
    """Whether these are the lightest neutralino, and otherwise only `others` of any charge."""
    return "n1" in products and all(
        name == "n1" or name.removesuffix("_bar").rstrip("+-") in others for name in products
    )


def blind(candidate: Candidate, curve: LimitCurve, why: str) -> Search:
    """The check of a search that would not see this model at any mass, and so allows it."""
    return candidate.check("allowed", 0.0, curve.source, why)
