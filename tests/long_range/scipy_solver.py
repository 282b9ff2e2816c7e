"""The Sommerfeld effect by plain shooting, as an independent check.

It shares the couplings and the amplitudes at rest with the program, and nothing else. It works on
all ordered pairs of one charge, with complex potentials, each pair's own reduced mass, and no use
of CP. The regular solutions are integrated outward by SciPy, and matched to WKB waves.
"""

import itertools

import numpy as np
from scipy.integrate import solve_ivp

from relic_core.annihilation.threshold import outcomes_of, threshold_amplitudes
from relic_core.interactions.particles import PARTICLES, anti
from relic_core.interactions.theory import fermion_couplings

ALPHA = 1 / 128.943


def mass_of(theory, name):
    return theory.masses[PARTICLES[name].number]


def amplitudes_at_rest(theory, pairs):
    """The final state of each outcome, and M[pair, outcome, spin], for pairs of one charge."""
    outcomes = outcomes_of(pairs, pairs)
    (finals,) = outcomes.finals.values()
    (places,) = outcomes.places.values()
    amplitudes = threshold_amplitudes(theory, outcomes)[..., 0] @ [1, 1j]
    return [finals[place] for place in places], amplitudes


def alphas(theory, pairs, spin):
    """{boson: α between ordered pairs}, for the bosons that are lighter than χ₁⁰."""
    scale, result = ALPHA / theory.spectrum.physics.sm.alpha_em / (4 * np.pi), {}
    for boson in ("gamma", "Z", "W+", "W-", "h", "H", "A", "H+", "H-"):
        mass = mass_of(theory, boson)
        assert not 1 < mass / theory.spectrum.m_chi < 2, "the program fades this boson out"
        if mass < theory.spectrum.m_chi:
            result[boson] = np.zeros((len(pairs), len(pairs)), complex)
            for (a, (i, j)), (b, (k, n)) in itertools.product(enumerate(pairs), repeat=2):
                (l1, r1), (l2, r2) = fermion_couplings(theory, ((boson, i, k), (anti(boson), j, n)))
                even, odd = (l1 + r1) * (l2 + r2) / 4, (l1 - r1) * (l2 - r2) / 4
                gaps = [mass_of(theory, x) - mass_of(theory, y) for x, y in ((i, k), (j, n))]
                if boson[0] in "ZW":
                    even = even * (1 + gaps[0] * gaps[1] / mass**2) + (3 - 4 * spin) * odd
                result[boson][a, b] = scale * (-even if boson[0] in "hHA" else even)
    return result


def s_wave_rates(theory, particles, charge, spin, energy):
    """{ordered pair: its s-wave W_ij in this spin, with forces and without}, for the open pairs."""
    pairs = [
        pair
        for pair in itertools.product(particles, repeat=2)
        if sum(PARTICLES[name].charge for name in pair) == 3 * charge
    ]
    masses = np.array([[mass_of(theory, name) for name in pair] for pair in pairs])
    twice_reduced = 2 * masses.prod(axis=1) / masses.sum(axis=1)
    kinetic = energy + 2 * theory.spectrum.m_chi - masses.sum(axis=1)
    forces, n = alphas(theory, pairs, spin), len(pairs)
    ranges = np.array([mass_of(theory, boson) for boson in forces])
    strengths = np.array(list(forces.values()))

    def q2(r):
        potential = np.tensordot(np.exp(-ranges * r) / r, strengths, axes=1)
        return twice_reduced[:, None] * (potential - np.diag(kinetic))

    def slopes(r, y):
        u, du = y.reshape(2, n, n)
        return np.array([du, q2(r) @ u]).ravel()

    # Closed channels grow, so the solutions are made orthonormal again after each short stretch.
    k_open = np.sqrt(twice_reduced * kinetic + 0j)
    end = 0.12 + (30 / np.abs(k_open[np.diag(forces["gamma"]) != 0])).max(initial=0)
    edges = np.linspace(1e-9, end, 2 + int(end * k_open.imag.max() / 8))
    y, origin = np.concatenate((edges[0] * np.eye(n), np.eye(n))) + 0j, np.eye(n)
    for span in itertools.pairwise(edges):
        y = solve_ivp(slopes, span, y.ravel(), "DOP853", rtol=1e-7, atol=1e-11).y[:, -1]
        y, triangle = np.linalg.qr(y.reshape(2 * n, n))
        origin = origin @ np.linalg.inv(triangle)

    k = np.sqrt(-np.diag(q2(end)).real + 0j)
    dk = (np.sqrt(-np.diag(q2(end * 1.001)).real + 0j) - k) / (0.001 * end)
    # The size of the incoming wave of each solution, in units of that of a free one, sin(kr)/k.
    incoming = (y[n:] - (1j * k - dk / (2 * k))[:, None] * y[:n]) * np.sqrt(k_open / k)[:, None]
    waves = origin @ np.linalg.inv(incoming)

    # u is the amplitude in position space. Each amplitude at rest has a relativistic norm.
    by_spin = amplitudes_at_rest(theory, tuple(pairs))[1][..., spin]
    norms = np.sqrt(masses.prod(axis=1))
    dressed = norms[:, None] * (waves.T @ (by_spin / norms[:, None]))
    return {
        pair: ((np.abs(dressed[c]) ** 2).sum(), (np.abs(by_spin[c]) ** 2).sum())
        for c, pair in enumerate(pairs)
        if kinetic[c] > 0
    }
