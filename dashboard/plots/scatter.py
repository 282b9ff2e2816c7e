"""A panel of the survey figures as a Chart, for the live view."""

import numpy as np
import pandas as pd

import relic_core as rc
from dashboard.plots import style, survey
from dashboard.plots.chart import Axis, Chart, Label, Points, guide
from dashboard.plots.curves import band_box, measured_line


def survey_chart(
    panel: survey.Panel, shown: pd.DataFrame, everything: pd.DataFrame, band: survey.Band
) -> Chart:
    """Point i is row i of the chart's data. The axes fit `everything`, so filters leave them be."""
    figure = survey.FIGURES[int(panel.key[0])]
    x, y = (
        Axis(axis.label, *survey.limits(figure, axis, everything), log=True)
        for axis in (panel.x, panel.y)
    )
    # Shuffled, or the last scan would be painted over all the others.
    rows = panel.points(shown, band).sample(frac=1, random_state=0)
    details = {
        "Ωh²": rows["omega_h2"],
        "without coann.": rows["omega_h2_no_coann"],
        "m_χ [GeV]": rows["m_chi"],
    }
    for name, parameter in rc.PARAMETERS.items():
        details[parameter.symbol + f" [{parameter.unit}]" * bool(parameter.unit)] = rows[name]
    points = Points(
        rows[panel.x.name].to_numpy(),
        rows[panel.y.name].to_numpy(),
        {label: column.to_numpy() for label, column in details.items()},
        pd.Index(list(style.COMPOSITION))
        .get_indexer(pd.Index(rows["composition"]))
        .astype(np.uint8),
        style.COMPOSITION,
    )
    lines = []
    if panel.y is survey.OMEGA:
        lines.append(measured_line(x))
        lines += [guide([x.low, x.high], [edge] * 2, "", style.GREEN, "dashed") for edge in band]
    if panel.y is survey.RATIO:
        lines.append(guide([x.low, x.high], [1, 1], "", style.INK, "dashed"))
    if panel.x is survey.MU_OVER_M1:
        lines.append(guide([2, 2], [y.low, y.high], "", style.INK, "dashed"))
    boxes = (band_box(x, band),) if panel.y is survey.OMEGA else ()
    count = Label(x.at(0.02), y.at(0.96), f"{len(rows):,} models", style.INK)
    title = f"Fig. {panel.key}. {panel.title}"
    return Chart(title, x, y, rows, tuple(lines), (count,), boxes, points=points)


def survey_place(panel: survey.Panel, result: rc.RelicResult) -> tuple[float, float]:
    """Where a result falls on the panel's axes."""
    spectrum = result.spectrum
    row = {name: getattr(spectrum, name) for name in ("mu", "m1", "m_chi", "gaugino_fraction")}
    row |= {"omega_h2": result.omega_h2, "omega_h2_no_coann": result.omega_h2_no_coann}
    frame = pd.DataFrame([row])
    return float(panel.x.values(frame).iloc[0]), float(panel.y.values(frame).iloc[0])
