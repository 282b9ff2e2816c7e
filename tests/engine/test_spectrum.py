"""Masses, mixings and Higgs widths against DarkSUSY, the paper, and direct integration."""

import dataclasses

import numpy as np
import pytest
from scipy.integrate import quad

import relic_core as rc
from relic_core.inputs.standard_model import STANDARD_MODEL_1997
from relic_core.model.electroweakinos import b0, diagonalised, neutralino_matrix
from relic_core.model.masses import mass_spectrum
from tests.reference import MODELS, ROWS

MASSES = {
    **{f"m_{name}": name for name in ("n1", "n2", "n3", "n4", "c1", "c2", "h", "H")},
    **{f"m_{name}": name for name in ("stop1", "stop2", "sbottom1", "stau1")},
    "m_Hpm": "H+",
}
WIDTHS = {"width_h": "h", "width_H": "H", "width_A": "A", "width_Hpm": "H+"}


@pytest.mark.parametrize("name", ROWS)
def test_spectrum_matches_darksusy(name):
    row, spectrum = ROWS[name], rc.compute_spectrum(MODELS[name])
    ours = {column: spectrum.masses[particle] for column, particle in MASSES.items()}
    ours |= {"z_g": spectrum.gaugino_fraction, "alpha": spectrum.alpha}
    assert ours == pytest.approx({column: float(row[column]) for column in ours}, rel=1e-6, abs=0)
    widths = {particle: float(row[column]) for column, particle in WIDTHS.items()}
    assert dict(spectrum.higgs_widths) == pytest.approx(widths, rel=1e-3)


@pytest.mark.parametrize("number", [2, 3, 4, 5, 6])
def test_printed_masses_of_table_3(number):
    example = rc.EXAMPLES[number]
    spectrum = rc.compute_spectrum(example.model)
    printed = example.printed_m_chi, example.printed_m_neutralino2, example.printed_m_chargino
    assert [spectrum.masses[name] for name in ("n1", "n2", "c1")] == pytest.approx(printed, abs=0.1)
    # The smaller of Z_g and 1 − Z_g is printed to two or three digits.
    z_g, printed_z_g = spectrum.gaugino_fraction, example.printed_gaugino_fraction
    assert min(z_g, 1 - z_g) == pytest.approx(min(printed_z_g, 1 - printed_z_g), rel=0.01)


def test_example_1_has_its_printed_masses_with_a_smaller_a_t():
    model = rc.EXAMPLES[1].model
    spectrum = rc.compute_spectrum(model.replace(a_t=0.85 * model.m0))
    assert spectrum.neutralino_masses[:2] == pytest.approx([76.3, 96.3], abs=0.1)


@pytest.mark.parametrize("q", [0.0, 1e-3, 100.0, 325.0, 500.0, 675.0, 3000.0])
def test_b0_is_its_defining_integral(q):
    m1, m2 = 175.0, 500.0
    coefficients = [q**2, m1**2 - m2**2 - q**2, m2**2]
    roots = [r.real for r in np.roots(coefficients) if 0 < r.real < 1]
    integral, _ = quad(
        lambda x: np.log(abs(np.polyval(coefficients, x)) + 1e-300), 0, 1, points=roots or None
    )
    assert b0(q, m1, m2) == pytest.approx(-integral, abs=1e-5)


def test_a_free_m1_replaces_the_gut_relation():
    model = rc.Model(mu=5000, m2=400, tan_beta=5, m_a=1000, m0=2000)
    assert rc.compute_spectrum(model).m_chi == pytest.approx(400 * 0.5032, rel=1e-3)
    assert rc.compute_spectrum(model.replace(m1=-300)).m_chi == pytest.approx(300, rel=1e-3)


def test_b0_where_a_light_higgsino_meets_a_squark_as_heavy_as_its_quark():
    for q in (0.1, 0.17, 0.18):  # the series for complex roots ends at q = 0.175
        integral, _ = quad(lambda x, q=q: np.log1p(-x * (1 - x) * (q / 175) ** 2), 0, 1)
        assert b0(q, 175.0, 175.0) + 2 * np.log(175) == pytest.approx(-integral, abs=1e-12)


def test_neutralinos_against_lapack_with_any_hierarchy_or_degeneracy():
    rng = np.random.default_rng(17)
    for _ in range(1000):
        sizes = rng.choice([0, 1e6, *10 ** rng.uniform(-2, 6, 3)], 3) * rng.choice([-1, 1], 3)
        tan_beta = rng.choice([1.0, 10 ** rng.uniform(-1, 2.3)])
        matrix = neutralino_matrix(STANDARD_MODEL_1997, *sizes, tan_beta)
        masses, n, *_ = diagonalised(matrix.copy(), np.eye(2))
        rounding = 1e-14 * masses[-1]
        assert np.abs(masses - np.sort(np.abs(np.linalg.eigvalsh(matrix)))).max() < rounding
        assert np.abs(n.conj() @ matrix @ n.conj().T - np.diag(masses)).max() < rounding
        assert np.abs(n @ n.conj().T - np.eye(4)).max() < 1e-14


@pytest.mark.parametrize("physics", ["paper", "modern"])
def test_the_quick_records_are_those_of_the_constructors(physics):
    spectrum = mass_spectrum(MODELS["paper3"].replace(physics=physics))
    arrays = [value for value in vars(spectrum).values() if isinstance(value, np.ndarray)]
    assert not any(array.flags.writeable for array in arrays)
    for record in (spectrum, *rc.check_constraints(spectrum)):
        assert vars(record).keys() == {field.name for field in dataclasses.fields(record)}
