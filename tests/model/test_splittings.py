"""The charginos' loop shifts, and how they combine with the splittings of tree level."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from relic_core.inputs.physics import MODERN
from relic_core.model.electroweakinos import chargino_matrix, diagonalised
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import Model
from relic_core.model.splittings import self_energy
from relic_core.support.errors import UnphysicalModel

HEAVY = Model(1e6, 1e6, 10, 1e6, 1e6, m1=1e6, m3=1e6, physics="modern")


def gap(model):
    spectrum = mass_spectrum(model)
    return spectrum.chargino_masses[0] - spectrum.m_chi


@pytest.mark.parametrize("r", [1e-4, 0.3, 1.999, 2.0, 2.001, 20, 299, 301])
def test_the_self_energy_is_its_integral(r):
    def integrand(x):
        return 2 * (1 + x) * math.log1p((1 - x) * (r / x) ** 2)

    expected = quad(integrand, 0, 1, points=[min(r, 0.5)], limit=200)[0]
    assert self_energy(r) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("mass", "wino", "higgsino"), [(100, 151.4, 256.0), (500, 164.4, 326.3), (1000, 165.3, 339.2)]
)
def test_pure_states_in_mev(mass, wino, higgsino):
    assert 1e3 * gap(HEAVY.replace(m2=mass)) == pytest.approx(wino, abs=0.1)
    # Gauginos of 1000 TeV still add 4 MeV at tree level.
    assert 1e3 * gap(HEAVY.replace(mu=mass)) == pytest.approx(higgsino + 4, abs=2)


def test_the_shift_passes_smoothly_from_a_wino_to_a_higgsino():
    models = [HEAVY.replace(mu=1000, m2=m2) for m2 in np.arange(300, 3000, 5)]
    shifts = np.array([mass_spectrum(model).chargino_shifts[0] for model in models])
    assert (np.diff(shifts) > 0).all()
    assert np.diff(shifts).max() < 0.004
    assert shifts[[0, -1]] == pytest.approx([0.163, 0.339], abs=0.002)


def test_masses_less_shifts_are_those_of_the_mass_matrix():
    # In the second the two charginos are degenerate, and the shifts could reorder them.
    for changes in ({"mu": 500, "m2": 450}, {"mu": -300, "m2": 300.01, "tan_beta": 1}):
        s = mass_spectrum(HEAVY.replace(m1=100, **changes))
        diagonal = (
            s.chargino_u @ chargino_matrix(MODERN.sm, s.m2, s.mu, s.tan_beta) @ s.chargino_v.T
        )
        assert diagonal == pytest.approx(np.diag(s.chargino_masses - s.chargino_shifts), abs=1e-10)
        assert s.chargino_masses[0] <= s.chargino_masses[1]


def test_there_is_no_shift_in_paper_physics_or_without_loop_terms():
    model = Model(500, 400, 10, 1000, 2000)
    assert not mass_spectrum(model).chargino_shifts.any()
    modern = model.replace(physics="modern")
    assert not mass_spectrum(modern, loop_terms=False).chargino_shifts.any()


def test_a_nearly_pure_state_is_never_refused():
    rng = np.random.default_rng(14)
    for _ in range(400):
        mass, m0 = 10 ** rng.uniform(2, 3.7), 10 ** rng.uniform(4, 5)
        light = rng.choice(["mu", "m2"])
        # A higgsino mixes at first order in 1/M, and a wino only at fourth.
        lowest = 3e4 if light == "mu" else 2 * mass + 1000
        sizes = dict(zip(("mu", "m1", "m2"), lowest * 10 ** rng.uniform(0, 0.5, 3), strict=True))
        signed = {
            name: rng.choice([-1, 1]) * size for name, size in (sizes | {light: mass}).items()
        }
        others = {"tan_beta": rng.uniform(1.5, 20), "m0": m0, "a_t": rng.uniform(-2, 2) * m0}
        assert gap(HEAVY.replace(**signed, **others, m3=1e4)) > 0.1


def test_a_chargino_that_tree_level_puts_well_below_is_still_refused():
    # Kribs, Martin and Roy, JHEP 01 (2009) 023: this takes gaugino masses of opposite sign.
    with pytest.raises(UnphysicalModel, match="chargino"):
        mass_spectrum(HEAVY.replace(mu=150, m1=-200, m2=500, tan_beta=2))


@pytest.mark.parametrize(
    "matrix",
    [[[3, 1], [2, 5]], [[-3, 1], [2, 5]], [[0, 1], [1, 0]], [[2, 1], [2, 1]], [[1e9, 80], [8, -3]]],
)
def test_the_closed_form_diagonalises_any_chargino_matrix(matrix):
    matrix = np.array(matrix, dtype=float)
    *_, masses, u, v = diagonalised(np.eye(4), matrix)
    assert masses == pytest.approx(np.linalg.svd(matrix)[1][::-1], rel=1e-12, abs=1e-14)
    assert u.T @ np.diag(masses) @ v == pytest.approx(matrix, abs=1e-15 * masses[1])
