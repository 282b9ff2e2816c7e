"""Models worth starting from."""

import math
from types import MappingProxyType
from typing import NamedTuple

from relic_core import EXAMPLES, PARAMETERS, Model


class Preset(NamedTuple):
    title: str
    model: Model
    about: str
    example: int | None = None  # the column of Table 3 to compare with


_LIGHT_HIGGSINO = EXAMPLES[1].model

PRESETS = MappingProxyType(
    {
        **{
            f"example{n}": Preset(
                f"{n}: {example.title}", example.model, f"Example {n} of the paper's Table 3.", n
            )
            for n, example in EXAMPLES.items()
        },
        "example1_printed": Preset(
            "1, with its printed masses",
            _LIGHT_HIGGSINO.replace(a_t=0.85 * _LIGHT_HIGGSINO.m0),
            "Example 1 with A_t = 0.85 m₀, which gives the masses printed in Table 3. "
            "The paper's Figs. 1 and 2 show this spectrum.",
            1,
        ),
        "z_pole": Preset(
            "Z pole",
            Model(-200, 80, 2, 800, 1500),
            "A light neutralino with 2m_χ just under m_Z. Its higgsino part couples to the Z.",
        ),
        "h_pole": Preset(
            "h pole",
            Model(400, 114, 10, 800, 1500),
            "2m_χ is just under m_h. The pole is a few MeV wide, yet it sets Ωh².",
        ),
        "a_funnel": Preset(
            "A funnel",
            Model(600, 600, 10, 660, 2000),
            "A bino that thermal motion lifts onto the broad A pole.",
        ),
        "w_threshold": Preset(
            "W threshold",
            Model(145, 240, 2.5, 800, 1000),
            "A mixed neutralino just lighter than the W. Only fast pairs can make W⁺W⁻.",
        ),
        "higgsino": Preset(
            "Thermal higgsino",
            Model(1100, 20_000, 10, 5000, 15_000),
            "A nearly pure higgsino gives the measured density at about 1.1 TeV.",
        ),
        "wino": Preset(
            "Wino",
            Model(8000, 2320, 10, 8000, 20_000, m1=10_000),
            "M₁ is freed, so the wino is lightest. Sommerfeld enhancement, left out here, "
            "would lower its Ωh².",
        ),
    }
)
DEFAULT_MODEL = PRESETS["example1_printed"].model


def preset_of(model: Model) -> str:
    """The key of the preset with these parameters, in either physics, or ""."""

    def numbers(m: Model) -> list[float]:
        return [m.bino_mass if name == "m1" else getattr(m, name) for name in PARAMETERS]

    for key, preset in PRESETS.items():
        candidate = preset.model.replace(physics=model.physics)
        if all(map(math.isclose, numbers(candidate), numbers(model))):
            return key
    return ""
