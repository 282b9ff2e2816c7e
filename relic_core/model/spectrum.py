"""The masses and mixings from which every rate follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from relic_core.arrays import Complexes, Floats
from relic_core.display import data_frame, html_panel, html_table
from relic_core.model.errors import UnphysicalModel
from relic_core.model.names import pretty
from relic_core.model.parameters import Model
from relic_core.model.physics import Physics
from relic_core.model.sfermions import SFERMION_STATES

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A CP- and flavour-conserving MSSM spectrum. Masses and widths are in GeV.

    Arrays over flavours follow `standard_model.FLAVOURS`.
    """

    physics: Physics
    model: Model | None  # None for a spectrum read from a file

    mu: float
    m1: float
    m2: float
    tan_beta: float
    trilinears: Floats  # A_f for each flavour
    fermion_masses: Floats  # in the kinematics of annihilation; physics.sm has the pole masses
    yukawa_masses: Floats  # in couplings: Y_f times the vacuum value of its Higgs doublet

    neutralino_masses: Floats  # positive, ascending
    neutralino_mixing: Complexes  # N, columns (B̃, W̃³, H̃₁⁰, H̃₂⁰)
    chargino_masses: Floats  # positive, ascending
    chargino_u: Floats  # columns (W̃⁻, H̃₁⁻)
    chargino_v: Floats  # columns (W̃⁺, H̃₂⁺)
    sfermion_masses: Floats  # [flavour, state], ascending
    sfermion_mixing: Floats  # [flavour, state, left or right]
    gluino_mass: float

    m_h: float
    m_H: float
    m_a: float
    m_hpm: float
    alpha: float  # mixing angle of h and H
    quartics: tuple[float, ...]  # λ₁ to λ₇ of the Higgs potential
    # Keyed "h", "H", "A" and "H+". Those left out are computed from the vertices.
    higgs_widths: Mapping[str, float] = field(default_factory=dict)

    gluino_sign: float = 1.0  # that of M₃
    delta_b: float = 0.0  # the bottom mass from the second Higgs doublet, over that from the first

    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Results compute their curves on demand, so what they were made from must not change.
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @property
    def m_chi(self) -> float:
        """The mass of the lightest neutralino."""
        return float(self.neutralino_masses[0])

    @property
    def composition(self) -> dict[str, float]:
        """The bino, wino and higgsino fractions of the lightest neutralino."""
        bino, wino, down, up = (np.abs(self.neutralino_mixing[0]) ** 2).tolist()
        return {"bino": bino, "wino": wino, "higgsino": down + up}

    @property
    def gaugino_fraction(self) -> float:
        """Z_g of the lightest neutralino (Edsjö and Gondolo 1997, Eq. 12)."""
        fractions = self.composition
        return fractions["bino"] + fractions["wino"]

    @property
    def masses(self) -> dict[str, float]:
        """Every sparticle and Higgs boson by name: "n1", "c1", "h", "H+", "stop1", ..."""
        masses = {f"n{i}": m for i, m in enumerate(self.neutralino_masses.tolist(), 1)}
        masses |= {f"c{i}": m for i, m in enumerate(self.chargino_masses.tolist(), 1)}
        masses |= {"h": self.m_h, "H": self.m_H, "A": self.m_a, "H+": self.m_hpm}
        masses |= {name: float(self.sfermion_masses[f, k]) for name, f, k in SFERMION_STATES}
        return masses | {"gluino": self.gluino_mass}

    @property
    def lightest_scalar_or_gluino(self) -> tuple[str, float]:
        """The name and mass of the lightest sparticle that is no neutralino or chargino."""
        flavour, state = divmod(int(self.sfermion_masses.argmin()), 2)
        mass = float(self.sfermion_masses[flavour, state])
        if self.gluino_mass < mass:
            return "gluino", self.gluino_mass
        return next(name for name, f, _ in SFERMION_STATES if f == flavour), mass

    def to_dict(self) -> dict[str, Any]:
        """The masses, widths and composition as plain values, ready for JSON."""
        return {
            "physics": self.physics.name,
            "m_chi": self.m_chi,
            "gaugino_fraction": self.gaugino_fraction,
            "composition": self.composition,
            "masses": self.masses,
            "alpha": self.alpha,
            "higgs_widths": dict(self.higgs_widths),
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each particle: its `mass` in GeV, and that over m_χ."""
        rows = (
            {"particle": name, "mass": mass, "mass_over_m_chi": mass / self.m_chi}
            for name, mass in self.masses.items()
        )
        return data_frame(rows).set_index("particle")

    def __repr__(self) -> str:
        return (
            f"Spectrum(m_chi={self.m_chi:.5g}, gaugino_fraction={self.gaugino_fraction:.6g}, "
            f"m_h={self.m_h:.4g}, physics={self.physics.name!r})"
        )

    def _repr_html_(self) -> str:
        masses = self.masses

        def table(caption: str, names: list[str]) -> str:
            return html_table(caption, ([pretty(n), f"{masses[n]:.2f}", "GeV"] for n in names))

        others = sorted(list(masses)[10:], key=masses.__getitem__)
        composition = ([name, f"{share:.4%}"] for name, share in self.composition.items())
        tables = [
            table("Neutralinos, charginos", list(masses)[:6]),
            html_table("Composition of χ₁⁰", composition),
            table("Higgs bosons", list(masses)[6:10]),
            table("Lightest other sparticles", others[:6]),
        ]
        return html_panel(tables, self.warnings)


def require_neutralino_lsp(spectrum: Spectrum) -> None:
    """Raise UnphysicalModel if some sparticle is lighter than every neutralino."""
    chargino = ("chargino", float(spectrum.chargino_masses[0]))
    name, mass = min(chargino, spectrum.lightest_scalar_or_gluino, key=lambda state: state[1])
    rounding = 1e-14 * spectrum.neutralino_masses[-1]  # a pure wino is degenerate to this level
    if mass < spectrum.m_chi - rounding:
        raise UnphysicalModel(
            f"the lightest sparticle is the {name} ({mass:.7g} GeV), "
            f"not the neutralino ({spectrum.m_chi:.7g} GeV)",
            f"{name} lighter than the neutralino",
        )
