"""One check of a model against one measurement, and the verdict of many together."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from relic_core.searches.names import CONSTRAINTS, SEARCHES
from relic_core.support.display import data_frame, html_panel, html_table

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["allowed", "excluded", "tension", "untested"]
Abundance = Literal["too much", "all", "part"]

# The note of the check on Ωh² opens with one of these.
ABUNDANCES: dict[Abundance, str] = {
    "too much": "Too much dark matter",
    "all": "All of the dark matter",
    "part": "Part of the dark matter",
}
_ESSENTIAL = frozenset(("relic_density", "direct_si"))  # no model is "allowed" without these


@dataclass(frozen=True)
class Search:
    """One check: a model's prediction beside a measurement, and what follows from the two.

    Attributes:
        name: a short identifier, such as "direct_si".
        status: "excluded" if the model is past a limit that applies as it stands, by more than our
            own error; "tension" if it is past a limit that rests on a halo or a simplified
            spectrum, or is past it by less than that error; "untested" if we have no limit for
            this model, though the experiment might; or "allowed".
        quantity: what `value` is, in words.
        value: the model's prediction, rescaled if the neutralino is only part of the dark matter.
        limit: the published limit: an upper one for rates, a lower one for masses, and the nearer
            end of a range. It is None if untested, and 0 if no mass is excluded for such a model.
        unit: of both.
        source: the publication.
        note: why the status is "tension" or "untested", or what else to bear in mind.
        passed: whether the status is "allowed" or "untested".
    """

    name: str
    status: Status
    quantity: str
    value: float
    limit: float | None
    unit: str
    source: str
    note: str = ""
    passed: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "passed", self.status in ("allowed", "untested"))

    @property
    def title(self) -> str:
        """The check's name in words."""
        if self.name == "nucleosynthesis":
            return self.name
        return SEARCHES.get(self.name) or f"the limit on the {self.quantity}"

    @property
    def comparison(self) -> str:
        """The value and the limit as text."""
        text = f"{self.quantity} = {_number(self.value)} {self.unit}".rstrip()
        return f"{text}, limit {_number(self.limit)}" if self.limit else text

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return {name: value for name, value in vars(self).items() if name != "passed"}

    def __str__(self) -> str:
        return f"{self.title}: {self.status}. {self.comparison}. {self.note}".rstrip()


@dataclass(frozen=True, init=False)
class Constraint(Search):
    """A `Search` as `check_constraints` gives it, with the allowed range in words.

    Its `name` is what `relax=` takes, and its `limit` is a text such as "> 85 GeV".
    """

    # It is made from `passed`, and `dataclasses.replace` has to know that.
    status: Status = field(init=False)
    note: str = field(init=False, default="")
    passed: bool = field(init=True)

    def __init__(
        self,
        name: str,
        quantity: str,
        value: float,
        unit: str,
        limit: Any,
        source: str,
        passed: bool,
    ) -> None:
        status: Status = "allowed" if passed else "excluded"
        super().__init__(name, status, quantity, value, limit, unit, source)

    @property
    def title(self) -> str:
        """The check's name in words, which name no experiment, since that depends on the year."""
        return f"the limit on the {self.quantity}"

    @property
    def comparison(self) -> str:
        """The value and the allowed range as text."""
        value = f"{self.value:.4g} {self.unit}".rstrip()
        verdict = "passes" if self.passed else "fails"
        return f"{self.quantity} = {value} {verdict} (allowed: {self.limit})"

    def __str__(self) -> str:
        return self.comparison


class Searches(tuple[Search, ...]):
    """A tuple of checks, with their verdict. It also gives one by name: `searches["direct_si"]`."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        for search in self:
            if search.name == key:
                return search
        names = ", ".join(search.name for search in self)
        raise KeyError(f"unknown check {key!r:.40}; the checks are {names}")

    def __contains__(self, key: object) -> bool:
        return any(key in (search, search.name) for search in self)

    def with_status(self, status: Status) -> tuple[Search, ...]:
        """The checks that gave this status."""
        return tuple(search for search in self if search.status == status)

    @property
    def status(self) -> Status:
        """The worst status. A model is "allowed" only if Ωh² and direct detection were tested."""
        if self.with_status("excluded"):
            return "excluded"
        if self.with_status("tension"):
            return "tension"
        return "untested" if _ESSENTIAL.intersection(self.untested) else "allowed"

    @property
    def untested(self) -> tuple[str, ...]:
        """The names of the checks that could say nothing of this model. Each `note` says why."""
        return tuple(search.name for search in self.with_status("untested"))

    @property
    def abundance(self) -> Abundance | None:
        """Whether the neutralino makes "too much" dark matter, "all" of it, or a "part".

        It is "all" if the error band of Ωh² meets the measurement, and None if that went untested.
        """
        note = self["relic_density"].note if "relic_density" in self else ""
        return next((name for name, words in ABUNDANCES.items() if note.startswith(words)), None)

    @property
    def reasons(self) -> tuple[Search, ...]:
        """The checks that decide the status, with the constraints first; none if it is allowed."""
        status = self.status
        if status == "allowed":
            return ()
        if status == "untested":
            return tuple(s for s in self.with_status(status) if s.name in _ESSENTIAL)
        # A constraint holds whatever the dark matter is made of, so it is the plainest reason.
        return tuple(sorted(self.with_status(status), key=lambda s: s.name not in CONSTRAINTS))

    @property
    def headline(self) -> str:
        """The status in a few words, which name the first check behind it."""
        status = self.status
        if status == "allowed":
            is_whole = "relic_density" in self
            return "Allowed by today's searches" if is_whole else "Passes the constraints"
        if status == "untested":
            if "direct_si" in self.untested:
                return "Not excluded, but outside the masses that direct detection covers"
            if "error band" not in self["relic_density"].note:
                return "Not excluded, since Ωh² lacks an effect that matters here"
            return "Not excluded, if the error band of Ωh² allows it"
        titles = [search.title for search in self.reasons if search.name != "relic_density"]
        if self.abundance == "too much":
            return ABUNDANCES["too much"] + (f"; excluded by {titles[0]}" if titles else "")
        opening = "Excluded by" if status == "excluded" else "In tension with"
        return f"{opening} {titles[0]}" + (f", and {len(titles) - 1} more" if titles[1:] else "")

    @property
    def verdict(self) -> str:
        """The headline; and unless the model is excluded, its abundance and what went untested."""
        text = self.headline
        if self.status == "excluded":
            return text
        if self.abundance:
            text += f", as {ABUNDANCES[self.abundance].lower()}"
        titles = [search.title for search in self.with_status("untested")]
        return f"{text}. Untested: {'; '.join(titles)}" if titles else text

    def to_row(self) -> dict[str, str]:
        """The columns of a table.

        `search_<name>` is each check's status, `verdict` that of all together, and `verdict_by` the
        first of the `reasons`. `excluded_by` is the first check that excludes the model and is not
        one of the constraints. Each of the last two is "" if there is none.
        """
        listed = [search for search in self if search.name in SEARCHES]
        excluding = (s.name for s in listed if s.status == "excluded" and s.name not in CONSTRAINTS)
        return {
            **{f"search_{search.name}": search.status for search in listed},
            "excluded_by": next(excluding, ""),
            "verdict": self.status,
            "verdict_by": next((search.name for search in self.reasons), ""),
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each check, indexed by name."""
        frame = data_frame(search.to_dict() for search in self)
        return frame.set_index("name") if self else frame

    def to_dict(self) -> dict[str, Any]:
        """The overall status, the verdict and each check, ready for JSON."""
        return {
            "status": self.status,
            "verdict": self.verdict,
            "abundance": self.abundance,
            "untested": list(self.untested),
            "searches": [search.to_dict() for search in self],
        }

    def worst_first(self) -> list[Search]:
        """The checks in the order excluded, tension, untested, allowed."""
        return sorted(self, key=_severity)

    def _repr_html_(self) -> str:
        rows = ((s.title, s.status, s.comparison, s.note or s.source) for s in self.worst_first())
        return html_panel([html_table(self.verdict, rows)])

    def __str__(self) -> str:
        return "\n".join([self.verdict, *(f"  {search}" for search in self.worst_first())])


def worst(searches: Iterable[Search]) -> Search:
    """The first of these checks that has the worst status."""
    return min(searches, key=_severity)


def _severity(search: Search) -> int:
    return ("excluded", "tension", "untested", "allowed").index(search.status)


def upper_limit_status(value: float, limit: float | None, margin: float = 1.0) -> Status:
    """The status of a rate, if errors could make it `margin` times smaller beside its limit."""
    if limit is None:
        return "untested"
    if value <= limit:
        return "allowed"
    return "tension" if value <= margin * limit else "excluded"


def _number(value: float) -> str:
    return f"{value:.0f}" if 1000 <= value < 1e7 else f"{value:.{4 if 100 <= value < 1e3 else 3}g}"
