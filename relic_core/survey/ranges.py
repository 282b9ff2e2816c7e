"""The ranges of a random scan, the seven of the paper's Table 2, and their TOML form."""

import dataclasses
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any

from relic_core.model.errors import checked_number
from relic_core.model.parameters import PARAMETERS
from relic_core.text import Source, read_text

Range = tuple[float, float] | float  # (low, high), or one fixed value

LOGARITHMIC = ("mu", "m2", "m1")
MAX_COUNT = 10**9
TOML_FORMAT = 1

_LIMITS = MappingProxyType(
    {name: (p.low, p.high, p.unit) for name, p in PARAMETERS.items()}
    | dict.fromkeys(("a_b_over_m0", "a_t_over_m0"), (-10.0, 10.0, ""))
    | {"m2_over_mu": (0.0, 1e3, "")}
)
_RANGES = ("mu", "m2", "m2_over_mu", "tan_beta", "m_a", "m0", "a_b_over_m0", "a_t_over_m0", "m1")


def checked_integer(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be between {low:,} and {high:,}, not {int(value):,}")
    return int(value)


@dataclass(frozen=True, kw_only=True)
class ScanRanges:
    """Where a scan draws its models. Each range is (low, high) or a fixed value, in GeV.

    μ, M₂ and M₁ are uniform in the logarithm of their size. If their range reaches zero, sizes
    under `log_floor` are left out. The rest are uniform. The defaults are the "normal" scan.
    """

    name: str = "custom"
    mu: Range = (-5000.0, 5000.0)
    m2: Range = (-5000.0, 5000.0)
    m2_over_mu: Range | None = None  # if given, |M₂/μ| replaces `m2`, and M₂ takes either sign
    tan_beta: Range = (1.2, 50.0)
    m_a: Range = (0.0, 1000.0)
    m0: Range = (100.0, 3000.0)
    a_b_over_m0: Range = (-3.0, 3.0)
    a_t_over_m0: Range = (-3.0, 3.0)
    m1: Range | None = None  # None keeps the GUT relation
    log_floor: float = 10.0
    count: int = 1000  # models that pass the constraints, unless the scan asks for another number

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"\w[\w .+-]{0,59}", self.name):
            raise ValueError(
                f"name must be up to 60 letters, digits, spaces or _.+- signs, not {self.name!r}"
            )
        checked: dict[str, Any] = {
            "count": checked_integer("count", self.count, 1, MAX_COUNT),
            "log_floor": checked_number("log_floor", self.log_floor, 1e-3, 1e6, "GeV"),
        }
        for name in _RANGES:
            if getattr(self, name) is not None or name not in ("m1", "m2_over_mu"):
                checked[name] = _checked_range(name, getattr(self, name), checked["log_floor"])
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.m2_over_mu is not None:
            largest = max(map(abs, self.ends("mu"))) * self.ends("m2_over_mu")[1]
            checked_number("m2_over_mu times mu", largest, 0, PARAMETERS["m2"].high, "GeV")

    def ends(self, name: str) -> tuple[float, float]:
        """One range as (low, high)."""
        return getattr(self, name)

    def replace(self, **changes: Any) -> "ScanRanges":
        """A copy with some ranges changed."""
        return dataclasses.replace(self, **changes)


def _checked_range(name: str, value: object, log_floor: float) -> tuple[float, float]:
    ends = [value] * 2 if isinstance(value, Real) else value
    if isinstance(ends, str | dict) or not isinstance(ends, Iterable) or len(ends := [*ends]) != 2:
        raise TypeError(f"{name} must be a number or a pair [low, high], not {value!r}")
    low, high = (checked_number(name, end, *_LIMITS[name]) for end in ends)
    if low > high:
        raise ValueError(f"{name} must be [low, high], but {low:g} is above {high:g}")
    if name in LOGARITHMIC and low < high and low <= 0 <= high and max(-low, high) <= log_floor:
        raise ValueError(f"the range of {name} lies wholly under log_floor = {log_floor:g} GeV")
    return low, high


_HEAVY = ScanRanges(mu=(1e3, 3e4), m2=(1e3, 3e4), m_a=(0, 1e4), m0=(1e3, 3e4))

# Edsjö and Gondolo (1997), Table 2.
SCAN_PRESETS = MappingProxyType(
    {
        ranges.name: ranges
        for ranges in (
            ScanRanges(name="normal", count=4655),
            ScanRanges(
                name="generous",
                mu=(-1e4, 1e4),
                m2=(-1e4, 1e4),
                m_a=(0, 3000),
                m0=(100, 5000),
                count=3938,
            ),
            ScanRanges(name="light_higgs", m_a=(0, 150), count=3342),
            _HEAVY.replace(name="high_mass_1", count=1000),
            _HEAVY.replace(name="high_mass_2", mu=(-3e4, -1e3), count=999),
            ScanRanges(
                name="light_higgsinos",
                mu=(-100, 100),
                m2=(-1000, 1000),
                tan_beta=(1.2, 2.1),
                count=177,
            ),
            _HEAVY.replace(name="heavy_gauginos", m2_over_mu=(1.9, 2.1), count=250),
        )
    }
)


def preset_key(name: str) -> str:
    """Letter case does not matter, and spaces or hyphens may stand for the underscores."""
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def preset_named(name: object) -> ScanRanges:
    if not isinstance(name, str) or preset_key(name) not in SCAN_PRESETS:
        raise ValueError(f"there is no preset {name!r}: choose from {', '.join(SCAN_PRESETS)}")
    return SCAN_PRESETS[preset_key(name)]


def read_ranges(source: Source) -> ScanRanges:
    """Ranges from a TOML file whose keys are those of ScanRanges.

    The key `preset` names the scan that supplies whatever the file leaves out.
    """
    label = os.fspath(source) if isinstance(source, str | os.PathLike) else "the ranges"
    try:
        # Text pasted from a page brings no-break spaces, and macOS may split off accents.
        text = unicodedata.normalize("NFC", read_text(source, limit=2**20))
        return _ranges_from(tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " ")))
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{label}: not valid TOML: {error}") from None
    except RecursionError:
        raise ValueError(f"{label}: not valid TOML: it nests too deeply") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{label}: {error}") from None


def _ranges_from(table: dict[str, Any]) -> ScanRanges:
    values = {key.lower(): value for key, value in table.items()}
    if len(values) < len(table):
        raise ValueError("a key stands twice, in different letter cases")
    if not values:
        raise ValueError("the file sets no range")
    if (version := values.pop("format", TOML_FORMAT)) != TOML_FORMAT:
        raise ValueError(f"format {version!r} is unknown: this version reads format {TOML_FORMAT}")
    base = preset_named(values.pop("preset")) if "preset" in values else ScanRanges()
    known = [field.name for field in dataclasses.fields(ScanRanges)]
    for key in values:
        if key not in known:
            raise ValueError(f"unknown key {key!r}: the keys are preset, {', '.join(known)}")
    if "m2" in values and values.setdefault("m2_over_mu", None) is not None:
        raise ValueError("give m2 or m2_over_mu, not both")
    return base.replace(**{"name": "custom", **values})
