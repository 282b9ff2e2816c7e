"""Markdown tables, and their places in a page."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

_PLACE = re.compile(r"(<!-- computed: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def percent(fraction: float) -> str:
    """To two digits, or as a power of ten where a percentage would be all zeros."""
    return f"{fraction:.0e}" if fraction < 1e-4 else f"{float(f'{100 * fraction:.2g}'):g}%"


def spread(ours: ArrayLike, theirs: ArrayLike, *percentiles: float) -> list[str]:
    """Percentiles of the relative difference."""
    return list(map(percent, np.percentile(abs(np.divide(ours, theirs) - 1), percentiles)))


def fill(page: str, tables: Mapping[str, Callable[[], str]]) -> str:
    """Replace what stands between each `<!-- computed: name -->` and its `<!-- end -->`."""
    return _PLACE.sub(lambda match: f"{match[1]}\n{tables[match[2]]()}\n{match[3]}", page)
