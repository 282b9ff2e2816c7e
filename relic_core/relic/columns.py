"""The result columns of scans and tables, each declared once.

Rows, stored files and the labels of plots derive from these. The parameters' columns derive from
the declarations of each family of models.
"""

from collections.abc import Callable, Collection
from operator import attrgetter
from types import MappingProxyType
from typing import Any, NamedTuple

from relic_core.cosmology.departure import Cosmology
from relic_core.inputs.physics import Physics
from relic_core.model.spectrum import Spectrum


class Column(NamedTuple):
    """One column of a table.

    Attributes:
        symbol, meaning, unit: its labels.
        source: gives its value, from a RelicResult if `needs_result`, and else from a Spectrum.
        kind: float or str.
    """

    symbol: str
    meaning: str
    unit: str
    source: Callable[[Any], Any]
    kind: type = float
    needs_result: bool = False

    def read(self, result: Any) -> Any:
        """The column's value for a RelicResult."""
        return self.source(result if self.needs_result else result.spectrum)


def next_lightest(spectrum: Spectrum) -> tuple[str, float]:
    """The name of the next lightest sparticle, and its mass above the neutralino's in GeV."""
    name, mass = min(
        ("c1", float(spectrum.chargino_masses[0])),
        ("n2", float(spectrum.neutralino_masses[1])),
        spectrum.lightest_scalar_or_gluino,
        key=lambda state: state[1],
    )
    return name, mass - spectrum.m_chi


def _of_result(symbol: str, meaning: str, attribute: str) -> Column:
    return Column(symbol, meaning, "", attrgetter(attribute), needs_result=True)


RESULT_COLUMNS = MappingProxyType(
    {
        "m_chi": Column("m_χ", "mass of the lightest neutralino", "GeV", attrgetter("m_chi")),
        "gaugino_fraction": Column(
            "Z_g", "its gaugino fraction", "", attrgetter("gaugino_fraction")
        ),
        "m_chargino": Column(
            "m_χ±", "mass of the lighter chargino", "GeV", lambda s: s.chargino_masses.item(0)
        ),
        "m_h": Column("m_h", "mass of the light Higgs boson", "GeV", attrgetter("m_h")),
        "omega_h2": _of_result("Ωh²", "relic density", "omega_h2"),
        "omega_h2_no_coann": _of_result(
            "Ωh² without coannihilations", "relic density from χ₁⁰χ₁⁰ alone", "omega_h2_no_coann"
        ),
        "x_freeze_out": _of_result("x_f", "m_χ/T at freeze-out", "x_freeze_out"),
    }
)

# Only tables of modern physics have these.
MODERN_COLUMNS = MappingProxyType(
    {
        "nlsp": Column(
            "NLSP", "the next lightest sparticle", "", lambda s: next_lightest(s)[0], str
        ),
        "mass_gap": Column("Δm", "its mass minus m_χ", "GeV", lambda s: next_lightest(s)[1]),
    }
)

# Parameters of a `Model` that a model from the unification scale predicts.
PREDICTED_COLUMNS = MappingProxyType(
    {
        "mu": Column("μ", "higgsino mass parameter", "GeV", attrgetter("mu")),
        "m_a": Column("m_A", "mass of the CP-odd Higgs boson", "GeV", attrgetter("m_a")),
    }
)

# The error band costs up to five more calculations, so tables have it only on request.
BAND_COLUMNS = MappingProxyType(
    {
        "omega_h2_low": _of_result("Ωh², low", "low end of its error band", "uncertainty.low"),
        "omega_h2_high": _of_result("Ωh², high", "high end of its error band", "uncertainty.high"),
    }
)


def choice_cells(
    physics: Physics, without: Collection[str], cosmology: Cosmology | None
) -> dict[str, Any]:
    """The cells that name the left-out effects and the cosmology, if there are any."""
    row: dict[str, Any] = {}
    if left_out := sorted(physics.effects.intersection(without)):
        row["without"] = " ".join(left_out)
    if cosmology:
        row["cosmology"] = str(cosmology)
    if temperature := getattr(cosmology, "temperature", None):
        row["temperature"] = temperature
    return row


def result_row(result: Any) -> dict[str, Any]:
    """A RelicResult's values for the columns of its physics, its `warnings`, and its choices."""
    row = {name: column.read(result) for name, column in RESULT_COLUMNS.items()}
    row["warnings"] = " ".join(result.warnings)
    if result.spectrum.physics.has_soft_terms:
        row |= {name: column.read(result) for name, column in MODERN_COLUMNS.items()}
    return row | choice_cells(result.spectrum.physics, result.without, result.cosmology)
