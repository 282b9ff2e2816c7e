import dataclasses

import pytest

from relic_core.constraints import check_constraints
from relic_core.constraints.bounds import BOUNDS, higgs_mass_error
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import Model
from relic_core.model.physics import PHYSICS
from validation import higgs_mass

GOOD = Model(mu=400, m2=600, tan_beta=10, m_a=2000, m0=1800, a_t=3800, physics="modern")


def failing(model):
    return {c.name for c in check_constraints(model) if not c.passed}


def test_every_physics_has_its_bounds():
    assert BOUNDS.keys() == PHYSICS.keys()


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("chargino", {"mu": 100}),
        ("higgs", {"a_t": 0}),
        ("b_to_s_gamma", {"m_a": 400, "mu": -400}),
    ],
)
def test_today_excludes_what_1997_allowed(name, changes):
    assert failing(GOOD) == set()
    assert name in failing(GOOD.replace(**changes))
    assert name not in failing(GOOD.replace(**changes, physics="paper"))


@pytest.mark.parametrize("scale", higgs_mass.SCALES)
def test_the_higgs_error_covers_the_resummed_mass(scale):
    for case in higgs_mass.CASES:
        spectrum = higgs_mass.our_spectrum(scale, *case)
        resummed = higgs_mass.resummed_mass(scale, *case)
        assert spectrum.m_h == pytest.approx(resummed, abs=higgs_mass_error(spectrum))


def test_a_spectrum_file_is_held_to_3_gev_at_any_scale():
    heavy = dataclasses.replace(mass_spectrum(GOOD.replace(m0=1e4)), m_h=120.0)
    assert "higgs" not in failing(heavy)
    assert "higgs" in failing(dataclasses.replace(heavy, model=None))
