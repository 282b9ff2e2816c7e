"""The quantities and selections of the paper's Results section, for any table of models."""

import numpy as np
import pandas as pd

COMPOSITIONS = ("higgsino", "mixed", "gaugino")


def coannihilation_ratio(frame: pd.DataFrame) -> pd.Series:
    """Ωh² with coannihilations over Ωh² without."""
    return frame["omega_h2"] / frame["omega_h2_no_coann"]


def gaugino_ratio(frame: pd.DataFrame) -> pd.Series:
    """Z_g/(1 − Z_g), kept finite and positive for a state that is pure to rounding."""
    z_g = frame["gaugino_fraction"].clip(1e-15, 1 - 1e-15)
    return z_g / (1 - z_g)


def mu_over_m1(frame: pd.DataFrame) -> pd.Series:
    """|μ/M₁|."""
    return (frame["mu"] / frame["m1"]).abs()


def composition(frame: pd.DataFrame) -> pd.Series:
    """One of COMPOSITIONS, with the paper's borders at Z_g = 0.01 and 0.99."""
    z_g = frame["gaugino_fraction"]
    kind = (z_g >= 0.01).to_numpy(int) + (z_g > 0.99).to_numpy(int)
    return pd.Series(np.array(COMPOSITIONS, dtype=object)[kind], index=frame.index, dtype=object)


def is_higgsino(frame: pd.DataFrame) -> pd.Series:
    return composition(frame) == "higgsino"


def mu_near_m1(frame: pd.DataFrame) -> pd.Series:
    """0.8 < |μ/M₁| < 1.2."""
    return mu_over_m1(frame).between(0.8, 1.2, inclusive="neither")


def second_rule(frame: pd.DataFrame) -> pd.Series:
    """Where the paper's second rule of thumb expects coannihilations to matter."""
    mass = frame["m_chi"]
    light = (mass < 200) & (frame["gaugino_fraction"] < 0.23)
    return light | ((mass >= 200) & (gaugino_ratio(frame) < (mass / 300) ** 3))
