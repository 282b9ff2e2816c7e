"""Electric dipole radiation of a bound pair: capture from the continuum, and transitions.

Radiation of the energy ω has the rate (4/3) α ω³ |⟨f|r|i⟩|², times a colour or charge factor.
Summed over the m of both states, |⟨f|r|i⟩|² is max(l, l′) times the square of a radial integral
(Bethe and Salpeter, Quantum Mechanics of One- and Two-Electron Atoms, section 60).

Each level has its own α_s, at its Bohr momentum κ, and the binding energy κ²/2μ, where μ is the
reduced mass. Its radial function is a polynomial times e^(−κr), so every integral is a finite sum.
All is in GeV.
"""

import math

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.inputs.qcd import LOWEST_SCALE
from relic_core.long_range.binding.levels import Channels, Levels
from relic_core.long_range.strong import StrongCoupling, alpha_s, bohr_momentum
from relic_core.support.arrays import Floats

GLUON, PHOTON = 0, 1
_FACTORIALS = np.array([float(math.factorial(n)) for n in range(64)])


@kernel
def bohr_momenta(levels: Levels, casimir: float, mu: float, strong: StrongCoupling) -> Floats:
    """The Bohr momentum κ of each level. `casimir` is T₁·T₂ of the most attractive channel."""
    kappas = np.zeros(len(levels.n))
    for i in range(len(kappas)):
        if levels.first_degenerate[i] < i:
            kappas[i] = kappas[levels.first_degenerate[i]]
        else:
            kappas[i] = bohr_momentum(strong, -mu * casimir / levels.effective_n[i])
    return kappas


@subroutine
def _gluon_coupling(strong: StrongCoupling, omega: float) -> float:
    """α_s for radiating a gluon of the energy ω, fading out where perturbation theory ends."""
    return alpha_s(strong, omega) / (1 + (LOWEST_SCALE / omega) ** 4)


@subroutine
def _radial_polynomial(n: int, ell: int, out: Floats) -> None:
    """Fill in the c_j of hydrogen's R_nl = κ^(3/2) e^(−κr) Σ c_j (κr)^(l + j), for j < n − l."""
    nodes = n - ell - 1
    norm = 2 * math.sqrt(_FACTORIALS[n + ell] / (n * _FACTORIALS[nodes]))
    out[0] = norm * 2.0**ell / _FACTORIALS[2 * ell + 1]
    for j in range(nodes):
        out[j + 1] = out[j] * 2 * (j - nodes) / ((j + 1) * (2 * ell + 2 + j))


@subroutine
def _coulomb_moments(n: int, etas: Floats, q: Floats, out: Floats) -> None:
    """Fill in out[l, p, node] = ∫ r^p e^(−r) F_l(η, qr) dr for l ≤ n and l ≤ p ≤ n + 1.

    For p = l it is C_l (2l + 1)! (q/(1 + q²))^(l + 1) e^(2η arctan q), with Gamow's factor C_l:
    DLMF 33.2.5 and 13.10.3. The recurrence in p is Coulomb's equation for F, integrated by parts.
    """
    for node, eta in enumerate(etas):
        z, angle = 2 * math.pi * abs(eta), math.atan(q[node]) - (math.pi / 2 if eta > 0 else 0.0)
        moment = math.sqrt(z / -math.expm1(-z) if z else 1.0) * math.exp(2 * eta * angle)
        ratio = q[node] / (1 + q[node] ** 2)
        for ell in range(n + 1):
            moment *= ratio * (2 * math.sqrt(ell**2 + eta**2) if ell else 1.0)
            out[ell, ell, node] = moment
    for ell in range(n + 1):
        for p in range(ell + 1, n + 2):
            barrier = p * (p - 1) - ell * (ell + 1)  # zero in the first step
            new, last, before = out[ell, p], out[ell, p - 1], out[ell, max(p - 2, ell)]
            for node in range(len(q)):
                new[node] = 2 * (p + etas[node] * q[node]) * last[node] - barrier * before[node]
                new[node] /= 1 + q[node] ** 2


@subroutine
def _add_squared_dipole(
    ell: int, polynomial: Floats, moments: Floats, rates: Floats, integrals: Floats, out: Floats
) -> None:
    """Add rates × Σ_m |⟨level|r|wave⟩|² to out[node], for the free waves with l + 1 and l − 1."""
    for wave in range(abs(ell - 1), ell + 2, 2):
        for node in range(len(out)):
            integrals[node] = 0.0
        for j, coefficient in enumerate(polynomial):
            moment = moments[wave, ell + 2 + j]
            for node in range(len(out)):
                integrals[node] += coefficient * moment[node]
        for node in range(len(out)):
            out[node] += rates[node] * max(ell, wave) * integrals[node] ** 2


@kernel
def capture_spectra(
    levels: Levels,
    channels: Channels,
    kappas: Floats,
    mu: float,
    momenta: Floats,
    strong: StrongCoupling,
) -> Floats:
    """σv of capture by gluon radiation in GeV⁻², as [level, relative momentum k].

    It is summed over the colours of the free pair, and not averaged. The free pair has the wave
    F_l′(η, kr) of Coulomb, with η = C α_s μ/k.
    """
    count, nodes, highest = len(kappas), len(momenta), levels.n.max()
    spectra, polynomials = np.zeros((count, nodes)), np.empty((count, highest))
    for i in range(count):
        _radial_polynomial(levels.n[i], levels.ell[i], polynomials[i])
    etas = np.empty((len(channels.casimirs), nodes))
    for free, casimir in enumerate(channels.casimirs):
        # A slow pair that attracts is sped up to its Bohr momentum, so α_s grows no further.
        slowest = bohr_momentum(strong, -mu * casimir) if casimir < 0 else 0.0
        for node, k in enumerate(momenta):
            etas[free, node] = casimir * alpha_s(strong, math.sqrt(k * k + slowest**2)) * mu / k

    moments, room = np.empty((highest + 1, highest + 2, nodes)), np.empty((4, nodes))
    q, radiation, rates, integrals = room[0], room[1], room[2], room[3]
    for first in range(count):
        # Levels of one channel and one n share κ, and so the moments. They start at l ≤ 1.
        bound, n, kappa = levels.channel[first], levels.n[first], kappas[first]
        if levels.ell[first] > 1:
            continue
        same = np.flatnonzero((levels.channel == bound) & (levels.n == n))
        if same[0] != first:
            continue
        for node, k in enumerate(momenta):
            q[node], omega = k / kappa, (k * k + kappa * kappa) / (2 * mu)
            emission = 4 / 3 * _gluon_coupling(strong, omega) * omega**3
            radiation[node] = emission * 4 * math.pi / (kappa**3 * k * k)
        for free in range(len(etas)):
            if not channels.dipoles[free, bound]:
                continue
            _coulomb_moments(n, etas[free], q, moments)
            for node in range(nodes):
                rates[node] = channels.dipoles[free, bound] * radiation[node]
            for level in same:
                ell = levels.ell[level]
                polynomial = polynomials[level, : n - ell]
                _add_squared_dipole(ell, polynomial, moments, rates, integrals, spectra[level])
    return spectra


@kernel
def transition_rates(
    levels: Levels,
    channels: Channels,
    kappas: Floats,
    mu: float,
    strong: StrongCoupling,
) -> Floats:
    """The rates of spontaneous transitions in GeV, as symmetric matrices [GLUON or PHOTON, i, j].

    Each is summed over the colours and the m of both levels. A gluon changes the channel as
    `channels.dipoles` says. A photon keeps it, and its rate lacks the factor α (q₁ − q₂)²/4.
    """
    count = len(kappas)
    rates, polynomials = np.zeros((2, count, count)), np.empty((count, levels.n.max()))
    for i in range(count):
        _radial_polynomial(levels.n[i], levels.ell[i], polynomials[i])

    for a in range(count):
        for b in range(a + 1, count):
            ell, one, other = levels.ell[b], levels.channel[a], levels.channel[b]
            if ell != levels.ell[a] + 1 or not (one == other or channels.dipoles[one, other]):
                continue
            omega = abs(kappas[a] ** 2 - kappas[b] ** 2) / (2 * mu)
            if not omega:
                continue
            # ∫ R_a R_b r³ dr, term by term, with r in units of 1/(κ_a + κ_b).
            total = kappas[a] + kappas[b]
            share_a, share_b = kappas[a] / total, kappas[b] / total
            integral, power_a = 0.0, (share_a * share_b) ** (ell + 0.5) * share_b / total
            for i in range(levels.n[a] - ell + 1):
                power = power_a * polynomials[a, i]
                for j in range(levels.n[b] - ell):
                    integral += power * polynomials[b, j] * _FACTORIALS[2 * ell + 2 + i + j]
                    power *= share_b
                power_a *= share_a
            rate = 4 / 3 * omega**3 * ell * integral**2
            if channels.dipoles[one, other]:
                strength = channels.dipoles[one, other] * _gluon_coupling(strong, omega)
                rates[GLUON, a, b] = rates[GLUON, b, a] = strength * rate
            if one == other:
                rates[PHOTON, a, b] = rates[PHOTON, b, a] = channels.sizes[one] * rate
    return rates
