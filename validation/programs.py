"""Our results against the values that DarkSUSY and micrOMEGAs gave, in tests/data."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import relic_core as rc
from relic_core.constraints.b_to_s_gamma import ratio_to_standard_model
from relic_core.interactions.theory import theory_of
from tests.engine.helpers import w_by_final_state
from tests.reference import DATA, MODELS
from validation.markdown import percent, spread, table

_NLO_STANDARD_MODEL = 3.3e-4  # BR(b → sγ) in micrOMEGAs
_MASSES = {
    **{f"m_{name}": name for name in ("n1", "n2", "n3", "n4", "c1", "c2", "h", "H")},
    **{"m_Hpm": "H+", "m_stop1": "stop1", "m_stop2": "stop2"},
    **{"m_sbottom1": "sbottom1", "m_stau1": "stau1"},
}
_DISPUTED = ("H+ H-", "H+ h", "H+ H")
_WIDTHS = {"width_h": "h", "width_H": "H", "width_A": "A", "width_Hpm": "H+"}


def reference(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / name, index_col="id")


def from_file(name: str) -> rc.Spectrum:
    (path,) = (DATA / "slha").glob(f"{name}.slha*")
    return rc.read_slha(path)


def _channel_rows() -> list[list[str]]:
    """W_ij by initial pair and final state. Those under 1e-6 of their pair's total are left out."""
    ours, theirs, disputed = [], [], []
    for (name, a, b, sqrt_s), rows in reference("channels.csv").groupby(["id", "a", "b", "sqrt_s"]):
        w = w_by_final_state(theory_of(MODELS[name]), (a, b), sqrt_s)
        w["W+- H-+"] = w.get("W+ H-", 0) + w.get("W- H+", 0)
        kept = rows[rows.w > 1e-6 * rows.w.sum()]
        ours += [w[final] for final in kept.final]
        theirs += list(kept.w)
        disputed += list(kept.a.str.startswith("c") & kept.final.isin(_DISPUTED))
    return [
        [label, f"{chosen.sum():,}", *spread(*np.array([ours, theirs])[:, chosen], 50, 95, 100)]
        for label, chosen in (
            ("W_ij, channel by channel, except the next row", ~np.array(disputed)),
            ("W_ij into H⁺H⁻, H⁺h and H⁺H, from a chargino", np.array(disputed)),
        )
    ]


def darksusy() -> str:
    models, curves = reference("models.csv"), reference("w_eff.csv")
    results = {name: rc.relic_density(MODELS[name]) for name in models.index}

    def row(label: str, columns: list[str], ours: Callable[[rc.RelicResult], object]) -> list[str]:
        theirs = models[columns].to_numpy().ravel()
        values = np.ravel(np.array([ours(result) for result in results.values()]))
        return [label, f"{len(theirs):,}", *spread(values, theirs, 50, 95, 100)]

    def sigma_v(result: rc.RelicResult) -> list[object]:
        return [result.sigma_v(result.spectrum.m_chi / 20, both) for both in (True, False)]

    w_eff = [results[name].w_eff(p) for name, p in zip(curves.index, curves.p_eff, strict=True)]
    rows = [
        row("masses", [*_MASSES], lambda r: [r.spectrum.masses[n] for n in _MASSES.values()]),
        row("Z_g", ["z_g"], lambda r: r.spectrum.gaugino_fraction),
        row(
            "Higgs widths",
            [*_WIDTHS],
            lambda r: [r.spectrum.higgs_widths[name] for name in _WIDTHS.values()],
        ),
        *_channel_rows(),
        ["W_eff(p_eff)", f"{len(w_eff):,}", *spread(w_eff, curves.w_eff, 50, 95, 100)],
        row(
            "⟨σv⟩ at T = m_χ/20, with and without", ["sigma_v_x20", "sigma_v_x20_no_coann"], sigma_v
        ),
        row("Ωh²", ["omega_h2"], lambda r: r.omega_h2),
        row("Ωh² without coannihilations", ["omega_h2_no_coann"], lambda r: r.omega_h2_no_coann),
    ]
    return table(["quantity", "values", "median", "95th percentile", "largest"], rows)


def _against_micromegas() -> pd.DataFrame:
    frame = reference("micromegas.csv").join(reference("models.csv")[["m_n1", "tan_beta", "m_a"]])
    frame["modern"] = [rc.relic_density(from_file(name)).omega_h2 for name in frame.index]
    frame["paper"] = [rc.relic_density(MODELS[name]).omega_h2 for name in frame.index]
    frame["shift"] = frame.modern / frame.omega_h2 - 1
    return frame


def micromegas() -> str:
    frame = _against_micromegas()
    large = frame.tan_beta > 30
    rows = [
        [
            label,
            len(part),
            *spread(part[column], part.omega_h2, 50, 90, 100),
            percent((abs(part[column] / part.omega_h2 - 1) < 0.15).mean()),
            f"{(part[column] / part.omega_h2).median() - 1:+.1%}",
        ]
        for label, column, part in (
            ('`"modern"`, from the SLHA files', "modern", frame),
            ("those with tan β > 30", "modern", frame[large]),
            ('`"paper"`, the same models', "paper", frame),
            ("those with tan β > 30", "paper", frame[large]),
        )
    ]
    header = ["physics", "models", "median", "90th percentile", "largest", "within 15%"]
    return table([*header, "median with sign"], rows)


def micromegas_outliers() -> str:
    frame = _against_micromegas()
    rows = [
        [
            name,
            *(f"{row.m_n1:.0f}", f"{row.tan_beta:.1f}", f"{2 * row.m_n1 / row.m_a:.2f}"),
            f"{from_file(str(name)).delta_b:+.2f}",
            *(f"{row.omega_h2:.3g}", f"{row.modern:.3g}", f"{row['shift']:+.0%}"),
        ]
        for name, row in frame[frame["shift"].abs() > 0.1].iterrows()
    ]
    header = ["model", "m_χ [GeV]", "tan β", "2m_χ/m_A", "Δ_b", "micrOMEGAs", "ours", "difference"]
    return table(header, rows)


def b_to_s_gamma() -> str:
    nlo = reference("micromegas.csv").br_b_to_s_gamma / _NLO_STANDARD_MODEL
    rows = []
    for physics, spectrum in (
        ("paper", lambda name: rc.compute_spectrum(MODELS[name])),
        ("modern", from_file),
    ):
        ours = pd.Series({name: ratio_to_standard_model(spectrum(name)) for name in nlo.index})
        for label, chosen in (
            ("all", nlo > 0),
            ("under 0.95", nlo < 0.95),
            ("0.95 to 1.3", nlo.between(0.95, 1.3)),
            ("over 1.3", nlo > 1.3),
        ):
            differences = spread(ours[chosen], nlo[chosen], 50, 90, 100)
            rows.append([f'`"{physics}"`', label, chosen.sum(), *differences])
    return table(["physics", "NLO ratio", "models", "median", "90th percentile", "largest"], rows)
