"""Bad input gets an error that names its cause; edge cases get an answer or such an error."""

import itertools
import math

import numpy as np
import pytest

import relic_core as rc

GOOD = rc.EXAMPLES[3].model


@pytest.mark.parametrize("name", rc.PARAMETERS)
@pytest.mark.parametrize("value", [math.nan, math.inf, -1e300, 10**400, "300", 3j, True, [1.0]])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        GOOD.replace(**{name: value})


@pytest.mark.parametrize(
    "change", [{"tan_beta": 0}, {"tan_beta": -3}, {"m_a": -1}, {"mu": None}, {"physics": "new"}]
)
def test_values_outside_the_limits(change):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(change))} must"):
        GOOD.replace(**change)


def test_a_model_is_a_frozen_value():
    same = GOOD.replace(tan_beta=np.int64(2))
    assert same == GOOD
    assert hash(same) == hash(GOOD)
    with pytest.raises(AttributeError):
        GOOD.mu = 1.0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a_t": 9000}, r"stop1 is tachyonic: m² = -\d"),
        ({"m0": 0, "mu": 10, "a_t": 5, "a_b": 0}, "sneutrino_e is tachyonic"),
        ({"m_a": 0, "tan_beta": 50, "mu": 2000, "a_t": 2000}, "Higgs boson h is tachyonic"),
        ({"m0": 200, "a_t": 0, "a_b": 0}, r"lightest sparticle is the s\w+ \(1\d\d\.\d+ GeV\)"),
        ({"mu": 3000, "m2": 400, "m1": -400, "tan_beta": 5, "a_t": 0}, r"is the chargino \(\d"),
        ({"m2": 0}, "too light"),
    ],
)
def test_unphysical_models_name_the_particle(change, message):
    with pytest.raises(rc.UnphysicalModel, match=message):
        rc.relic_density(GOOD.replace(**change))


def test_corners_give_an_answer_or_a_clear_error():
    answers = 0
    masses = [0, 1e-9, 500, -500, 1e6]
    for mu, m2, m1, tan_beta, m_a, m0 in itertools.product(
        masses, masses, [None, 0, 500], [0.1, 1, 200], [0, 1000, 1e6], [0, 1000, 1e6]
    ):
        try:
            result = rc.relic_density(rc.Model(mu, m2, tan_beta, m_a, m0, m1=m1))
        except rc.UnphysicalModel:
            continue
        answers += 1
        for value in (result.omega_h2, result.omega_h2_no_coann, result.x_freeze_out):
            assert 0 < value < math.inf, result.spectrum.model
        assert np.isfinite(result.w_eff([0, 1, 1e3])).all(), result.spectrum.model
    assert answers > 50


@pytest.mark.parametrize(
    ("exact", "name"),
    [
        (rc.Model(mu=500, m2=500, m1=500, tan_beta=1, m_a=900, m0=2000), "m1"),
        (rc.Model(mu=3000, m2=400, m1=400, tan_beta=5, m_a=900, m0=2000), "m1"),
        (rc.Model(mu=300, m2=900, tan_beta=1, m_a=0, m0=2000), "m_a"),
        (GOOD.replace(m_a=2 * rc.compute_spectrum(GOOD).m_chi), "m_a"),
    ],
)
def test_special_points_join_their_neighbours(exact, name):
    nearby = exact.replace(**{name: getattr(exact, name) + 1e-4})
    assert rc.relic_density(exact).omega_h2 == pytest.approx(
        rc.relic_density(nearby).omega_h2, rel=2e-3
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: rc.relic_density({"mu": 1}), "Model or a Spectrum"),
        (lambda r: rc.relic_density(GOOD, rtol=0), "rtol"),
        (lambda r: r.w_eff(-1), "p_eff"),
        (lambda r: r.w_eff([1, math.nan]), "p_eff"),
        (lambda r: r.w_eff("fast"), "p_eff"),
        (lambda r: r.w_eff(np.ones(10**6)), "at most 20,000"),
        (lambda r: r.sigma_v(0), "temperature"),
        (lambda r: r.da_dp(1, -2), "temperature"),
        (lambda r: r.w_eff_breakdown(1, by="colour"), "by must"),
        (lambda r: rc.freeze_out(100), "either sigma_v or w"),
        (lambda r: rc.freeze_out(100, 1e-26, w=1), "either sigma_v or w"),
        (lambda r: rc.freeze_out(-5, 1e-26), "mass"),
        (lambda r: rc.freeze_out(100, 0), "zero at every temperature"),
        (lambda r: rc.freeze_out(100, 2e-9), "sigma_v must"),  # GeV⁻², by mistake
        (lambda r: rc.freeze_out(100, lambda t: -t), "sigma_v must stay"),
        (lambda r: rc.freeze_out(100, w=lambda p: p * math.nan), "w must stay"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(rc.relic_density(GOOD))
