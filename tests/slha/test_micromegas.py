"""Modern physics against micrOMEGAs 5.2, on the same 178 spectra."""

import dataclasses
import math

import numpy as np

import relic_core as rc
from relic_core.model.physics import MODERN
from tests.reference import read_table
from tests.slha.files import FOLDER

REFERENCE = {row["id"]: float(row["omega_h2"]) for row in read_table("micromegas.csv")}


def differences(change=lambda spectrum: spectrum):
    spectra = (change(rc.read_slha(FOLDER / f"{name}.slha")) for name in REFERENCE)
    ours = np.array([rc.relic_density(spectrum).omega_h2 for spectrum in spectra])
    return np.abs(ours / list(REFERENCE.values()) - 1)


def test_agreement():
    found = differences()
    assert np.median(found) <= 0.05
    assert np.mean(found <= 0.15) >= 0.9


def test_most_of_the_difference_is_the_electroweak_couplings():
    sm = dataclasses.replace(
        MODERN.sm, alpha_em=0.3123**2 / (4 * math.pi), sin2_theta_w=1 - (80.2 / MODERN.sm.m_z) ** 2
    )
    theirs = dataclasses.replace(MODERN, sm=sm)
    found = differences(lambda spectrum: dataclasses.replace(spectrum, physics=theirs))
    assert np.median(found) <= 0.02
    assert np.mean(found <= 0.05) >= 0.9
