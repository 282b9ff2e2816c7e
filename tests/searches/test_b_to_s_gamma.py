import dataclasses

import numpy as np
import pytest
from scipy.integrate import quad

from relic_core.inputs.standard_model import STANDARD_MODEL_1997 as SM
from relic_core.inputs.standard_model import TOP
from relic_core.model.electroweakinos import electroweakino_states
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import Model
from relic_core.model.sfermions import sfermion_sector
from relic_core.searches import b_to_s_gamma as bsg
from tests.reference import MODELS, read_table

M_TOP = SM.fermion_masses[TOP]
NLO = {
    row["id"]: float(row["br_b_to_s_gamma"]) / 3.3e-4 for row in read_table("micromegas.csv")
}  # micrOMEGAs, over its Standard Model value


def ratios():
    ours = [bsg.ratio_to_standard_model(mass_spectrum(MODELS[name])) for name in NLO]
    return np.array(ours), np.array(list(NLO.values()))


def test_agrees_with_next_to_leading_order():
    # Leading order is good to about 25% in the rate, and far better while the ratio is near 1.
    ours, theirs = ratios()
    assert np.median(abs(ours / theirs - 1)) < 0.05
    assert np.mean(abs(ours / theirs - 1) < 0.3) > 0.9


def test_suppression_has_the_right_sign(monkeypatch):
    """The charged Higgs always adds to the W, so a ratio under 1 is the chargino's doing."""
    ours, theirs = ratios()
    suppressed = theirs < 0.9
    assert suppressed.sum() >= 5
    monkeypatch.setattr(bsg, "chargino_loop", lambda *_: (0.0, 0.0))
    without_chargino, _ = ratios()
    assert (ours[suppressed] < without_chargino[suppressed] - 0.1).all()
    assert ours[suppressed] == pytest.approx(theirs[suppressed], rel=0.25)


def test_the_comparison_would_catch_a_wrong_chargino_sign(monkeypatch):
    right = bsg.chargino_loop
    monkeypatch.setattr(bsg, "chargino_loop", lambda *a: tuple(-c for c in right(*a)))
    ours, theirs = ratios()
    assert np.median(abs(ours / theirs - 1)) > 0.05
    assert (ours[theirs < 0.9] > 1).all()


def test_dipoles_cancel_in_exact_supersymmetry():
    """Ferrara and Remiddi (1974): unbroken supersymmetry allows no magnetic moment."""
    fermions = np.array(SM.fermion_masses)
    squarks, mixing = sfermion_sector(SM, 1e-2, 0.0, 1.0, np.zeros(12), fermions)
    *_, charginos, u, v = electroweakino_states(SM, 0.0, 0.0, 0.0, 1.0)
    spectrum = dataclasses.replace(
        mass_spectrum(MODELS["paper3"]),
        tan_beta=1.0,
        m_hpm=SM.m_w,
        sfermion_masses=squarks,
        sfermion_mixing=mixing,
        chargino_masses=charginos,
        chargino_u=u,
        chargino_v=v,
    )
    loops = np.array(
        [
            bsg.w_loop(SM),
            bsg.charged_higgs_loop(spectrum, M_TOP),
            bsg.chargino_loop(spectrum, M_TOP),
        ]
    )
    assert (abs(loops) > 0.05).all()
    assert loops.sum(axis=0) == pytest.approx([0, 0], abs=1e-3)


def test_standard_model_values():
    # Buras, Misiak, Münz and Pokorski (1994): C₇ is about -0.19 at m_W and -0.30 at m_b.
    assert bsg.w_loop(SM) == pytest.approx((-0.195, -0.096), abs=0.004)
    assert bsg.standard_model_c7(SM) == pytest.approx(-0.30, abs=0.01)
    assert 2.0e-4 < bsg.standard_model_branching_ratio(SM) < 3.6e-4  # their (2.8 ± 0.8)e-4
    assert sum(h for h, _ in bsg._FOUR_QUARK_MIXING) == pytest.approx(0, abs=2e-4)  # no running


def test_heavy_superpartners_decouple():
    spectrum = mass_spectrum(Model(3e4, 4e4, 10, 5e4, 5e4, 0, 3e4))
    assert bsg.ratio_to_standard_model(spectrum) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("x", [1e-3, 0.3, 0.9959, 0.9961, 1.0, 1.002, 1.0041, 4.8, 1e4])
def test_loop_functions_against_feynman_integrals(x):
    def integral(numerator):
        return quad(lambda z: numerator(z) / (1 + (x - 1) * z), 0, 1, epsabs=1e-13)[0]

    f1, f2, f3 = bsg.loop_functions(x)
    scalar, fermion = integral(lambda z: z * (1 - z)), integral(lambda z: z * z)
    assert f3[1] == pytest.approx(scalar, rel=5e-5)
    assert f3[0] == pytest.approx(integral(lambda z: (1 - z) ** 2) + 2 / 3 * scalar, rel=5e-5)
    assert f2[1] == pytest.approx(-x * fermion / 2, rel=5e-5)
    assert f2[0] == pytest.approx(-x * (fermion / 3 + scalar / 2), rel=5e-5)
    assert f1[1] == pytest.approx(-0.75 * x * integral(lambda z: z * z * (1 - z)), rel=5e-5)


def test_signs_of_eigenvectors_do_not_matter():
    spectrum = mass_spectrum(MODELS["paper1"])
    flip = np.array([[1], [-1]])
    flipped = dataclasses.replace(
        spectrum,
        chargino_u=spectrum.chargino_u * flip,
        chargino_v=spectrum.chargino_v * flip,
        sfermion_mixing=spectrum.sfermion_mixing * -flip,
    )
    assert bsg.branching_ratio(flipped) == pytest.approx(bsg.branching_ratio(spectrum))
