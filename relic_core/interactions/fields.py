"""The fields of the Lagrangian in terms of the particles of one spectrum."""

import math
from typing import NamedTuple

import numpy as np

from relic_core.arrays import Complexes, Floats
from relic_core.interactions.gauge import GaugeCouplings, gauge_couplings
from relic_core.model.spectrum import Spectrum

ANTI_HIGGS = np.array([0, 1, 2, 4, 3])  # h, H, A, H⁺, H⁻ → h, H, A, H⁻, H⁺


class Fields(NamedTuple):
    """All that the vertices need."""

    spectrum: Spectrum
    gauge: GaugeCouplings
    yukawas: Floats  # Y_f of each flavour
    vevs: Floats  # of (H₁⁰, H₁⁻, H₂⁺, H₂⁰), in GeV
    higgs: Complexes  # [boson, component]: how much of the boson that component holds
    higgs_conjugate: Complexes  # the same for the conjugate components
    electroweakinos: Complexes  # [field, particle]: the adjoint of diag(N, V, U)


def mass_eigenstates(spectrum: Spectrum) -> Fields:
    """The Higgs fields follow Gunion and Haber, Nucl. Phys. B272 (1986) 1, in unitary gauge."""
    sm = spectrum.physics.sm
    v1, v2 = sm.vevs(spectrum.tan_beta)
    cos_b, sin_b, root = v1 / sm.vev, v2 / sm.vev, math.sqrt(0.5)
    cos_a, sin_a = math.cos(spectrum.alpha), math.sin(spectrum.alpha)
    higgs = np.array(
        [
            [-root * sin_a, 0, 0, root * cos_a],  # h
            [root * cos_a, 0, 0, root * sin_a],  # H
            [1j * root * sin_b, 0, 0, 1j * root * cos_b],  # A
            [0, 0, cos_b, 0],  # H⁺
            [0, sin_b, 0, 0],  # H⁻
        ],
        dtype=complex,
    )
    mixing = np.zeros((8, 8), dtype=complex)
    mixing[:4, :4] = spectrum.neutralino_mixing
    mixing[4:6, 4:6] = spectrum.chargino_v
    mixing[6:, 6:] = spectrum.chargino_u
    return Fields(
        spectrum=spectrum,
        gauge=gauge_couplings(sm),
        yukawas=sm.yukawa_couplings(spectrum.yukawa_masses, spectrum.tan_beta),
        vevs=np.array([v1, 0.0, 0.0, v2]),
        higgs=higgs,
        higgs_conjugate=higgs.take(ANTI_HIGGS, axis=0).conj(),
        electroweakinos=mixing.conj().T,
    )
