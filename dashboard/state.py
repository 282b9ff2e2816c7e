"""Everything that one browser tab or notebook has chosen. Visitors share none of it."""

from typing import Any

import param

import relic_core as rc
from dashboard.knobs import KNOBS, SWEEP_AXES
from dashboard.lessons import LESSONS
from dashboard.plots import style
from dashboard.plots.rates import P_RANGE
from dashboard.plots.survey import FIGURES
from dashboard.point import Point
from dashboard.presets import DEFAULT_MODEL
from relic_core.survey import SCAN_PRESETS

VIEWS = {"model": "Model", "survey": "Survey", "sweep": "Sweep and map", "learn": "Learn"}
ZOOMS = {1: "All", 4: "×4", 16: "×16"}


class Options(param.Parameterized):
    """How the model is looked at. These names are URL parameters, and so must never change."""

    view: Any = param.Selector(objects=list(VIEWS))
    breakdown: Any = param.Selector(
        objects=["none", "initial", "final"], doc="Draw the five leading parts of W_eff too"
    )
    p_range: Any = param.Number(
        P_RANGE, bounds=(0.05, 4), doc="Where both momentum axes end, in neutralino masses"
    )
    x: Any = param.Number(
        20.0, bounds=(2, 200), doc="The neutralino mass over the temperature; 20 is near freeze-out"
    )

    figure: Any = param.Selector(objects=list(FIGURES))
    scans: Any = param.ListSelector(
        list(SCAN_PRESETS), objects=list(SCAN_PRESETS), doc="The scans of the paper's Table 2"
    )
    compositions: Any = param.ListSelector(
        list(style.COMPOSITION),
        objects=list(style.COMPOSITION),
        doc="The gaugino fraction is under 0.01 for a higgsino, and over 0.99 for a gaugino",
    )
    band_low: Any = param.Number(style.BAND[0], bounds=(1e-4, 100), doc="One edge of the band")
    band_high: Any = param.Number(style.BAND[1], bounds=(1e-4, 100), doc="Its other edge")

    sweep: Any = param.Selector(objects=list(SWEEP_AXES))
    sweep_zoom: Any = param.Selector(objects=list(ZOOMS), doc="Close in on the present model")
    map_x: Any = param.Selector(objects=list(KNOBS), default="m2")
    map_y: Any = param.Selector(objects=list(KNOBS), default="mu")
    map_zoom: Any = param.Selector(objects=list(ZOOMS), doc="Close in on the present model")

    lesson: Any = param.Selector(objects=list(LESSONS))
    sigma_v: Any = param.Number(3.0, bounds=(1e-3, 1e3), doc="The constant cross section")


OPTIONS = tuple(name for name in Options.param if name != "name")


class State(Options):
    model: Any = param.ClassSelector(
        class_=rc.Model, default=DEFAULT_MODEL, instantiate=False, doc="What the sliders show"
    )
    point: Any = param.ClassSelector(
        class_=Point, doc="What the views show: the model, or a loaded spectrum"
    )
    pinned: Any = param.ClassSelector(class_=Point, doc="A point to compare against")
    notice: Any = param.String(doc="A message for the user, as plain text")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.point = Point(self.model)

    @property
    def loaded(self) -> bool:
        """Whether a spectrum stands in for the sliders."""
        return isinstance(self.point.source, rc.Spectrum)

    def choose(self, model: rc.Model, notice: str = "", **options: Any) -> None:
        """Move the sliders to `model`."""
        self.param.update(model=model, point=Point(model), notice=notice, **options)

    def choose_parameters(self, model: rc.Model, **options: Any) -> None:
        """As `choose`, but the physics switch stays where it is."""
        self.choose(model.replace(physics=self.model.physics), **options)

    def load(self, point: Point) -> None:
        if isinstance(point.source, rc.Model):
            self.choose(point.source)
        else:
            self.param.update(point=point, notice="")

    def reset(self) -> None:
        """Back to the opening model and options, in the same view."""
        defaults = {name: self.param[name].default for name in OPTIONS if name != "view"}
        self.choose(DEFAULT_MODEL, pinned=None, **defaults)

    def tell(self, notice: str) -> None:
        self.notice = notice
