"""The decays of one particle, as users see them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from relic_core.decays.products import Products
from relic_core.model.names import pretty
from relic_core.support.display import html_panel, html_table

HBAR = 6.582119569e-25  # GeV s
SMALLEST_BRANCHING = 1e-9
_SMALLEST_SHOWN, _MOST_SHOWN = 1e-3, 8
_LONG_LIVED = 1e-13  # s: from here on, a table gives the lifetime beside the width


class Channel(NamedTuple):
    """One way to decay.

    Attributes:
        products: their names, such as ("n1", "tau"). `pretty` turns them into symbols.
        branching: its share of all decays.
        width: its partial width in GeV.
    """

    products: Products
    branching: float
    width: float


@dataclass(frozen=True, eq=False, repr=False)
class ParticleDecays:
    """The width and the channels of one particle.

    Attributes:
        name: as in `Spectrum.masses`. The channels are those of χ⁺, H⁺ and a sfermion, not of their
            antiparticles.
        mass, width: in GeV. The width is zero only for a stable particle.
        is_from_file: whether the width is that of a spectrum file's DECAY table.
        is_estimate: whether the width is only an estimate. `warnings` then says why.
        warnings: sentences on what the width lacks.
    """

    name: str
    mass: float
    width: float
    _shares: Mapping[Products, float] = field(default_factory=dict)  # in any unit
    is_from_file: bool = False
    is_estimate: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def lifetime(self) -> float:
        """The mean lifetime at rest in seconds: infinite for a stable particle."""
        return HBAR / self.width if self.width else math.inf

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """Every channel above a ratio of 10⁻⁹, the largest first. The ratios add up to 1."""
        smallest = SMALLEST_BRANCHING * sum(self._shares.values())
        kept = [item for item in self._shares.items() if item[1] > smallest]
        kept.sort(key=lambda item: -item[1])
        total = sum(share for _, share in kept)
        return tuple(Channel(names, x / total, x / total * self.width) for names, x in kept)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON. A stable particle's lifetime is None."""
        return {
            "mass": self.mass,
            "width": self.width,
            "lifetime": self.lifetime if self.width else None,
            "is_from_file": self.is_from_file,
            "is_estimate": self.is_estimate,
            "warnings": list(self.warnings),
            "channels": [c._asdict() | {"products": list(c.products)} for c in self.channels],
        }

    @property
    def summary(self) -> str:
        """The width in words, with the lifetime if that is long."""
        if not self.width:
            return "stable"
        text = f"Γ = {self.width:.3g} GeV"
        text += f", τ = {self.lifetime:.3g} s" if self.lifetime > _LONG_LIVED else ""
        return text + " (estimate)" * self.is_estimate + " (from the file)" * self.is_from_file

    def html_table(self) -> str:
        """The leading channels, for a notebook."""
        shown = [c for c in self.channels[:_MOST_SHOWN] if c.branching >= _SMALLEST_SHOWN]
        rows = [[pretty(" ".join(c.products)), f"{c.branching:.1%}"] for c in shown]
        if (rest := sum(c.branching for c in self.channels[len(shown) :])) >= _SMALLEST_SHOWN:
            rows.append([f"{len(self.channels) - len(shown)} more", f"{rest:.1%}"])
        symbol = pretty(f"{self.name}+" if self.name in ("c1", "c2") else self.name)
        return html_table(f"{symbol}, {self.mass:.5g} GeV: {self.summary}", rows)

    def __repr__(self) -> str:
        leading = (f"{' '.join(c.products)} {c.branching:.1%}" for c in self.channels[:3])
        return f"<decays of {self.name}: {'; '.join((self.summary, *leading))}>"

    def _repr_html_(self) -> str:
        return html_panel([self.html_table()], self.warnings)
