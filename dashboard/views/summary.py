"""The numbers that stay in sight in every view, and the verdict on them."""

from html import escape

import relic_core as rc
from dashboard.components.card import TextCard
from dashboard.painter import Painter, sentence
from dashboard.plots import style
from dashboard.plots.chart import Axis
from dashboard.plots.labels import number
from dashboard.point import Point, result_or_none
from dashboard.presets import PRESETS, preset_of
from relic_core.constraints import check_constraints
from relic_core.model.examples import Example

_GAUGE = Axis("Ωh²", 1e-3, 30.0, log=True)
_MATCH = 0.10  # a tree-level Ωh² is good to no better than this
_PARTS = {"bino": style.PURPLE, "wino": style.ORANGE, "higgsino": style.BLUE}


def summary(painter: Painter) -> TextCard:
    card = TextCard(
        content="<div class='summary'><div class='alert calm'><b>Starting the engine…</b>"
        "The very first run compiles it, which takes 10 to 20 seconds.</div></div>"
    )
    painter.follow(card, lambda: (painter.state.point, painter.state.pinned), summary_html)
    return card


def summary_html(point: Point, pinned: Point | None) -> str:
    try:
        result = point.result
    except ValueError as error:
        title = "Unphysical point" if isinstance(error, rc.UnphysicalModel) else "No result"
        return (
            f"<div class='summary'><div class='alert' role='alert'><b>{title}</b>"
            f"{escape(sentence(error))} Move a slider back, or choose a preset.</div></div>"
        )
    ours = _numbers(result.omega_h2, result.omega_h2_no_coann, result.spectrum.m_chi)
    notes = ["with coannihilations", "without", "with / without", "neutralino"]
    beside = [""] * 4
    if other := result_or_none(pinned):
        theirs = _numbers(other.omega_h2, other.omega_h2_no_coann, other.spectrum.m_chi)
        beside = [f"pinned: {text}" for text in _texts(theirs)]
    elif example := example_of(point):
        printed = example.printed_omega_h2, example.printed_omega_h2_no_coann, example.printed_m_chi
        beside = [f"paper: {text}" for text in _texts(_numbers(*printed))]
    names = ("omega_h2", "omega_h2_no_coann", "ratio", "m_chi")
    titles = ("Ωh²", "Ωh²", "Ratio", "m<sub>χ</sub>")
    tiles = "".join(
        f"<div class='tile {name}'><small><b>{title}</b> {note}</small>"
        f"<output data-name='{name}' data-value='{value!r}'>{text}</output>"
        f"<small>{extra}</small></div>"
        for name, title, note, value, text, extra in zip(
            names, titles, notes, ours, _texts(ours), beside, strict=True
        )
    )
    return f"<div class='summary'>{tiles}{_composition(result)}{_verdict(result)}</div>"


def example_of(point: Point) -> Example | None:
    """The column of Table 3 that the point belongs to."""
    key = preset_of(point.source) if isinstance(point.source, rc.Model) else ""
    column = PRESETS[key].example if key else None
    return rc.EXAMPLES[column] if column else None


def verdicts(omega: float) -> tuple[str, str]:
    """Against the measured value, and against the paper's band."""
    share = omega / style.MEASURED
    if abs(share - 1) <= _MATCH:
        measured = f"<b>A match</b> to the measured 0.120, ±{_MATCH:.0%}"
    elif share < 1:
        amount = number(100 * share, 2) if share > 1e-3 else "under 0.1"
        measured = f"<b>Too little:</b> {amount}% of the measured 0.120"
    else:
        amount = f"{share:.{int(share < 10)}f}" if share < 1000 else "over 1000"
        measured = f"<b>Too much:</b> {amount}× the measured 0.120"
    low, high = style.BAND
    where = "Below" if omega <= low else "Above" if omega >= high else "Inside"
    return measured, f"{where} the paper's band, {low:g} to {high:g}"


def _numbers(omega: float, alone: float, mass: float) -> tuple[float, ...]:
    return float(omega), float(alone), float(omega / alone), float(mass)


def _texts(numbers: tuple[float, ...]) -> list[str]:
    return [*map(number, numbers[:3]), f"{numbers[3]:.{int(numbers[3] < 1000)}f}<span> GeV</span>"]


def _composition(result: rc.RelicResult) -> str:
    parts = result.spectrum.composition
    bar = "".join(
        f"<i style='flex:{parts[name]:.4f};background:{colour}'></i>"
        for name, colour in _PARTS.items()
    )
    rows = "".join(
        f"<span><i style='background:{colour}'></i>{name}</span><span>{parts[name]:.1%}</span>"
        for name, colour in _PARTS.items()
    )
    body = f"<div class='bar'>{bar}</div><div class='parts'>{rows}</div>"
    return f"<div class='tile composition'>{body}</div>"


def _verdict(result: rc.RelicResult) -> str:
    def at(omega: float) -> float:
        return 100 * min(max(float(_GAUGE.fraction(omega)), 0.0), 1.0)

    measured, band = verdicts(result.omega_h2)
    low, high = map(at, style.BAND)
    gauge = (
        f"<div class='gauge'><i class='band' style='left:{low:.1f}%;width:{high - low:.1f}%'></i>"
        f"<i class='measured' style='left:{at(style.MEASURED):.1f}%'></i>"
        f"<i class='here' style='left:{at(result.omega_h2):.1f}%'></i></div>"
    )
    failed = [c.quantity for c in check_constraints(result.spectrum) if not c.passed]
    flags = (
        _flag(failed, "fails {} constraint")
        or "<span class='flag good'>✓ passes the constraints</span>"
    )
    flags += _flag(list(result.warnings), "{} warning")
    return (
        f"<div class='tile verdict'><span>{measured}</span><small>{band}</small>{gauge}"
        f"<div class='flags'>{flags}</div></div>"
    )


def _flag(items: list[str], text: str) -> str:
    if not items:
        return ""
    label = text.format(len(items)) + "s" * (len(items) > 1)
    details = escape("\n".join(items))
    return f"<span class='flag' title='{details}'>⚠ {label}</span>"
