"""What each panel of Figs. 3 to 9 of Edsjö and Gondolo (1997) shows, from any table of models."""

from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import pandas as pd

from dashboard.plots import style
from relic_core.survey import derived

Band = tuple[float, float]  # of Ωh²


@dataclass(frozen=True)
class Axis:
    """A quantity on a logarithmic axis."""

    name: str  # of its column in `Panel.points`
    label: str
    values: Callable[[pd.DataFrame], pd.Series]


MASS = Axis("m_chi", "Neutralino mass [GeV]", lambda frame: frame["m_chi"])
OMEGA = Axis("omega_h2", "Ωh²", lambda frame: frame["omega_h2"])
RATIO = Axis("ratio", "Ωh² with / without coannihilations", derived.coannihilation_ratio)
GAUGINO = Axis("gaugino_ratio", "Gaugino / higgsino, Zg / (1 − Zg)", derived.gaugino_ratio)
MU_OVER_M1 = Axis("mu_over_m1", "|μ / M₁|", derived.mu_over_m1)


@dataclass(frozen=True)
class Panel:
    """One scatter plot: its axes, and which models it shows."""

    key: str  # "3a"
    title: str
    x: Axis
    y: Axis
    select: Callable[[pd.DataFrame], pd.Series] | None = None
    inside_band: str | None = None  # a column of Ωh² that must lie in the band

    def points(self, frame: pd.DataFrame, band: Band = style.BAND) -> pd.DataFrame:
        """The rows shown, in plotting order, with columns added for the axes and the colour."""
        table = self.coordinates(frame)
        if self.select is not None:
            table = table[self.select(table)]
        if self.inside_band is not None:
            table = table[table[self.inside_band].between(*band, inclusive="neither")]
        return table

    def coordinates(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Every row that has a place on these axes, whether the panel selects it or not."""
        axes = {axis.name: axis.values(frame) for axis in (self.x, self.y)}
        table = frame.assign(**axes, composition=derived.composition(frame))
        place = table[list(axes)].to_numpy(float)
        return table[(np.isfinite(place) & (place > 0)).all(axis=1)]


@dataclass(frozen=True)
class Figure:
    number: int
    title: str
    caption: str
    panels: tuple[Panel, ...]


def _omega_and_ratio(
    number: int, select: Callable[[pd.DataFrame], pd.Series], who: str
) -> tuple[Panel, ...]:
    return (
        Panel(f"{number}a", f"{who}: relic density", MASS, OMEGA, select),
        Panel(f"{number}b", f"{who}: effect of coannihilations", MASS, RATIO, select),
    )


_FIGURES = (
    Figure(
        3,
        "The relic density",
        "Ωh² with coannihilations, against the neutralino's mass and composition. It spans many "
        "decades, and models of every composition reach the shaded band. How thickly the points "
        "lie reflects the sampling alone.",
        (
            Panel("3a", "By mass", MASS, OMEGA),
            Panel("3b", "By composition", GAUGINO, OMEGA),
        ),
    ),
    Figure(
        4,
        "The effect of coannihilations",
        "The factor by which coannihilations change Ωh². It is under 1 where the partners "
        "annihilate faster than the neutralino does, and over 1 where they are slower and only "
        "add to the number of survivors.",
        (
            Panel("4a", "By mass", MASS, RATIO),
            Panel("4b", "By composition", GAUGINO, RATIO),
        ),
    ),
    Figure(
        5,
        "First rule of thumb: |μ/M₁| ≲ 2",
        "Left of 1 the neutralino is a higgsino, with a chargino and a second neutralino just "
        "above it. Near 1, four states crowd together. Past 2 it is a bino with no close partner, "
        "and only a bino that hardly annihilates at all feels the distant wino.",
        (Panel("5", "By |μ/M₁|", MU_OVER_M1, RATIO),),
    ),
    Figure(
        6,
        "Second rule of thumb: mass and composition",
        "The rule expects coannihilations to matter if Zg < 0.23 under 200 GeV, or if "
        "Zg/(1 − Zg) < (m/300 GeV)³ above. The first panel has the models that meet it. Points "
        "away from 1 in the second panel are its exceptions.",
        (
            Panel("6a", "Models that meet the rule", MASS, RATIO, derived.second_rule),
            Panel("6b", "All the others", MASS, RATIO, lambda frame: ~derived.second_rule(frame)),
        ),
    ),
    Figure(
        7,
        "Higgsinos",
        "Models with Zg < 0.01. Under the W mass a higgsino annihilates poorly, and its partners "
        "decide its abundance. Above it, Ωh² grows about as the mass squared, and coannihilations "
        "lower it by a steady factor.",
        _omega_and_ratio(7, derived.is_higgsino, "Higgsinos"),
    ),
    Figure(
        8,
        "Models with |μ| ≈ |M₁|",
        "Models with 0.8 < |μ/M₁| < 1.2, where three neutralinos and a chargino lie close. A heavy "
        "bino just under the higgsinos is depleted the most. A well-mixed neutralino annihilates "
        "faster than its partners, so they can raise its Ωh².",
        _omega_and_ratio(8, derived.mu_near_m1, "|μ| ≈ |M₁|"),
    ),
    Figure(
        9,
        "The cosmologically interesting region",
        "The mass and composition of the models whose Ωh² lies in the band. Coannihilations push "
        "both edges of the heavy-higgsino region to higher masses, and thin out the light "
        "higgsinos under the W mass.",
        (
            Panel("9a", "With coannihilations", MASS, GAUGINO, inside_band="omega_h2"),
            Panel("9b", "Without coannihilations", MASS, GAUGINO, inside_band="omega_h2_no_coann"),
        ),
    ),
)
FIGURES = MappingProxyType({figure.number: figure for figure in _FIGURES})
PANELS = MappingProxyType({panel.key: panel for figure in _FIGURES for panel in figure.panels})


def limits(figure: Figure, axis: Axis, frame: pd.DataFrame, band: Band = style.BAND) -> Band:
    """The range of an axis, the same in every panel of the figure so that they compare."""
    shown = [p.points(frame, band)[axis.name] for p in figure.panels if axis in (p.x, p.y)]
    anchors = {OMEGA: band, RATIO: (1.0,)}.get(axis, ())
    values = np.concatenate([*shown, anchors])
    low, high = (values.min(), values.max()) if len(values) else (1.0, 1e4)
    margin = max((high / low) ** 0.04, 1.2)
    return float(low / margin), float(high * margin)
