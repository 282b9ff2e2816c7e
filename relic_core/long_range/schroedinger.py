"""The coupled Schrödinger equation of s-wave pairs, u″ = m (V(r) + thresholds − E) u.

m is the mass of one particle, twice the reduced mass. Energies are in GeV above twice that mass.
`propagation` crosses the `shells`, and here that solution is joined to Coulomb's waves outside and
to the annihilation at the origin.

Annihilation is an imaginary contact potential, which depletes the wave. Summing it to all orders
keeps the cross section within unitarity on a resonance: Blum, Sato and Slatyer, JCAP 06 (2016) 021.

A `batches.BATCH` of energies is solved at once. A complex matrix is stored as
[row, column, real or imaginary part, energy].
"""

import math

import numpy as np

from relic_core.compiled.kernels import kernel, subroutine
from relic_core.compiled.lanes import Complex, Real
from relic_core.long_range.batches import (
    BATCH,
    Batch,
    for_batches,
    get,
    minus_product,
    plus_product,
    put,
    repeated,
    times,
)
from relic_core.long_range.coulomb import outgoing_slope
from relic_core.long_range.propagation import propagate
from relic_core.long_range.shells import Shells
from relic_core.support.arrays import Complexes, Floats


@for_batches
def _complex(real: Real, imag: Real) -> Complex:
    return Complex(real, imag)


@for_batches
def _real(z: Complex) -> Real:
    return z.real


@for_batches
def _imag(z: Complex) -> Real:
    return z.imag


@for_batches
def _reciprocal(z: Complex) -> Complex:
    return z.reciprocal()


@subroutine
def _get(matrix: Floats, row: int, column: int) -> Batch:
    entry = 2 * (row * matrix.shape[1] + column)
    return _complex(get(matrix, entry), get(matrix, entry + 1))


@subroutine
def _put(matrix: Floats, row: int, column: int, values: Batch) -> None:
    entry = 2 * (row * matrix.shape[1] + column)
    put(matrix, entry, _real(values))
    put(matrix, entry + 1, _imag(values))


@subroutine
def _solve(system: Floats) -> None:
    """Turn the right part of [A | B] into A⁻¹B, by the elimination of Gauss and Jordan.

    There is no pivoting, since a pivot comes close to zero only in a tiny range of energies.
    """
    rows, columns = system.shape[0], system.shape[1]
    for k in range(rows):
        over_pivot = _reciprocal(_get(system, k, k))
        for j in range(k + 1, columns):
            _put(system, k, j, times(_get(system, k, j), over_pivot))
        for i in range(rows):
            factor = _get(system, i, k)
            for j in range(k + 1, columns if i != k else 0):
                _put(system, i, j, minus_product(_get(system, i, j), factor, _get(system, k, j)))


@subroutine
def _add_product(system: Floats, target: int, source: int, real: Floats, factor: complex) -> None:
    """To one square block of `system`, add factor × another block × a `real` matrix."""
    n = len(real)
    for i in range(n):
        for j in range(n):
            total = repeated(0j)
            for k in range(n):
                total = plus_product(total, _get(system, i, source * n + k), get(real, k * n + j))
            column = target * n + j
            _put(system, i, column, plus_product(_get(system, i, column), total, factor))


@subroutine
def _join(
    shells: Shells,
    crossed: Floats,
    k2: Floats,
    slopes: Complexes,
    absorption: Floats,
    outer: Floats,
    inner: Floats,
) -> None:
    """Leave [· | ψ(0) | G] in `inner`, with ψ not yet normalised to its incoming flux.

    `crossed` is from `propagate`. `k2` and the `slopes` u′/u at the last edge R are [pair, energy].
    """
    p, q, y, n = crossed[0], crossed[1], crossed[2], len(k2)
    # Outgoing waves have u′(R) = slopes × u(R), and so u(R) = (Y − slopes)⁻¹ Q u(0).
    for a in range(n):
        for b in range(n):
            _put(outer, a, b, _complex(get(y, a * n + b), 0.0))
            _put(outer, a, n + b, _complex(get(q, a * n + b), 0.0))
        for e in range(BATCH):
            outer[a, a, 0, e] -= slopes[a, e].real
            outer[a, a, 1, e] -= slopes[a, e].imag
    _solve(outer)

    # `inner` becomes [1 − i G absorption | ψ | G], with ψ and G as yet without annihilation.
    for a in range(n):
        for b in range(n):
            _put(inner, a, b, repeated(1 + 0j if a == b else 0j))
            _put(inner, a, n + b, _get(outer, b, n + a))
            real = minus_product(shells.short_range[a, b], get(p, a * n + b), 1.0)
            _put(inner, a, 2 * n + b, _complex(real, 0.0))
        for e in range(BATCH):  # −ik, which is real below the threshold
            k = math.sqrt(abs(k2[a, e]))
            inner[a, 2 * n + a, int(k2[a, e] > 0), e] += -k if k2[a, e] > 0 else k
    _add_product(inner, 2, 1, q, 1 + 0j)
    _add_product(inner, 0, 2, absorption, -1j)
    _solve(inner)


@kernel
def waves_at_origin(
    shells: Shells, energies: Floats, absorption: Floats
) -> tuple[Complexes, Complexes]:
    """ψ(0) and the Green function at each energy.

    Args:
        shells: the potential.
        energies: in GeV.
        absorption: [energy, pair, pair], in GeV⁻¹. It is σv m/8π for a single state.

    Returns:
        ψ(0) as [energy, pair at the origin, incoming pair]. Without forces it is the unit matrix,
        with zeros for the pairs that are closed.
        L − ik as [energy, pair, pair] in GeV, where L = u′u⁻¹ of the outgoing waves. That is what
        the forces add to 4π/m times the Green function at the origin.
    """
    count, n, mass, radius = len(energies), len(shells.thresholds), shells.mass, shells.widths.sum()
    waves, green = np.empty((count, n, n), np.complex128), np.empty((count, n, n), np.complex128)
    totals, k2, slopes = np.empty(BATCH), np.empty((n, BATCH)), np.empty((n, BATCH), np.complex128)
    outer, inner = np.empty((n, 2 * n, 2, BATCH)), np.empty((n, 3 * n, 2, BATCH))
    absorbed = np.empty((n, n, BATCH))
    for start in range(0, count, BATCH):
        for e in range(BATCH):
            i = min(start + e, count - 1)  # the last batch is filled up with its last energy
            totals[e] = mass * energies[i]
            for a in range(n):
                k2[a, e] = mass * (energies[i] - shells.thresholds[a])
                if start + e < count:
                    slopes[a, e] = outgoing_slope(mass * shells.coulomb[a], k2[a, e], radius)
                else:
                    slopes[a, e] = slopes[a, e - 1]
                for b in range(n):
                    absorbed[a, b, e] = absorption[i, a, b]
        crossed = propagate(shells.widths, shells.levels, shells.rotations, totals)
        _join(shells, crossed, k2, slopes, absorbed, outer, inner)

        for e in range(min(BATCH, count - start)):
            for b in range(n):
                # Reversed in time, the flux that reaches a pair far away comes in with it.
                flux = math.sqrt(slopes[b, e].imag / math.sqrt(k2[b, e])) if k2[b, e] > 0 else 0.0
                for a in range(n):
                    psi, g = inner[a, n + b], inner[a, 2 * n + b]
                    waves[start + e, a, b] = complex(flux * psi[0, e], flux * psi[1, e])
                    green[start + e, a, b] = complex(g[0, e], g[1, e])
    return waves, green
