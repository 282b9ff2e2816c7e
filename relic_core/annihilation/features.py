"""The thresholds and resonances that shape W_eff, and momenta that resolve them in a plot."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relic_core.annihilation.diagrams import INITIAL_PAIRS, processes
from relic_core.annihilation.rates import AnnihilationRates
from relic_core.arrays import Floats
from relic_core.interactions.particles import PARTICLES


@dataclass(frozen=True)
class Feature:
    """A place where W_eff steps up or peaks."""

    kind: Literal["coannihilation", "final_state", "resonance"]
    label: str  # particle names, such as "c1+ n1", "W+ W-" or "h"
    p_eff: float  # GeV
    width: float = 0.0  # of a resonance, in p_eff


def features_of(rates: AnnihilationRates) -> tuple[Feature, ...]:
    """Every feature above p_eff = 0, in ascending order."""
    masses, widths = rates.theory.masses, rates.theory.widths
    lightest = float(rates.masses[0])

    def total_mass(names: tuple[str, ...]) -> float:
        return float(sum(masses[PARTICLES[name].number] for name in names))

    def p_eff(sqrt_s: float) -> float:
        return math.sqrt(max(sqrt_s**2 / 4 - lightest**2, 0.0))  # Eq. 59

    pairs = {INITIAL_PAIRS[i][0]: total_mass(INITIAL_PAIRS[i][0]) for i in rates.pairs}
    found = [Feature("coannihilation", " ".join(pair), p_eff(m)) for pair, m in pairs.items()]
    finals: dict[tuple[int, ...], tuple[str, str]] = {}
    bosons = set()
    for (initial, final, diagrams), opens in zip(
        processes(), rates.process_thresholds, strict=True
    ):
        if opens < math.inf:
            if total_mass(final) > pairs[initial]:  # W⁺H⁻ and W⁻H⁺ share one label
                finals.setdefault(tuple(PARTICLES[name].number for name in final), final)
            bosons |= {
                d.exchanged
                for d in diagrams
                if d.topology.is_s_channel and total_mass((d.exchanged,)) > pairs[initial]
            }
    found += [Feature("final_state", " ".join(f), p_eff(total_mass(f))) for f in finals.values()]
    for boson in bosons:
        mass, width = total_mass((boson,)), float(widths[PARTICLES[boson].number])
        spread = p_eff(mass + width / 2) - p_eff(mass - width / 2)
        found.append(Feature("resonance", boson, p_eff(mass), spread))
    return tuple(sorted((f for f in found if f.p_eff > 0), key=lambda f: (f.p_eff, f.label)))


def resolving_momenta(features: tuple[Feature, ...], p_max: float, points: int) -> Floats:
    """`points` momenta in (0, p_max]: evenly spaced, but with up to half around the features."""
    step = p_max / points
    wanted: list[Floats] = []
    for feature in features:
        if feature.kind == "resonance":
            offsets = feature.width / 2 * np.sinh(np.linspace(-1, 1, 25) * _reach(feature, step))
            wanted.insert(0, feature.p_eff + offsets)
        else:
            wanted.append(feature.p_eff + step * np.array([0, 0.02, 0.2]))
    extra = np.concatenate([*wanted, []])
    extra = extra[(extra > 0) & (extra < p_max)][: points // 2]
    even = points - len(extra)
    return np.sort(np.append(extra, np.linspace(p_max / even, p_max, even)))


def _reach(resonance: Feature, step: float) -> float:
    """How far in sinh⁻¹ the points of a resonance go before the even ones take over."""
    return math.asinh(4 * step / max(resonance.width, 1e-9 * step))
