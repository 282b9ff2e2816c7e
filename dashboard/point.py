"""One model or loaded spectrum, with its relic density computed on first use."""

from dataclasses import dataclass
from functools import cached_property

import relic_core as rc


@dataclass(frozen=True, eq=False)
class Point:
    source: rc.Model | rc.Spectrum
    file_name: str = ""  # of a loaded spectrum
    file_content: bytes = b""  # kept to read it again with the other physics

    @cached_property
    def _outcome(self) -> rc.RelicResult | ValueError:
        try:
            return rc.relic_density(self.source)
        except ValueError as error:
            return error.with_traceback(None)

    @property
    def result(self) -> rc.RelicResult:
        """Raises UnphysicalModel, or another ValueError, if there is none."""
        if isinstance(self._outcome, ValueError):
            raise self._outcome.with_traceback(None)
        return self._outcome

    @property
    def physics(self) -> str:
        source = self.source
        return source.physics if isinstance(source, rc.Model) else source.physics.name

    def __str__(self) -> str:
        """The parameters in one line, for the foot of a slide."""
        source = self.source
        if isinstance(source, rc.Spectrum):
            return f"{self.file_name}, {self.physics} physics"
        values = ((p, getattr(source, name)) for name, p in rc.PARAMETERS.items())
        parts = [f"{p.symbol} = {v:.5g} {p.unit}".strip() for p, v in values if v is not None]
        return ", ".join([*parts, f"{self.physics} physics"])


def result_or_none(point: Point | None) -> rc.RelicResult | None:
    try:
        return point.result if point else None
    except ValueError:
        return None
