"""The mixing matrices of a file, made real and exactly orthogonal."""

import numpy as np

from relic_core.arrays import Complexes, Floats
from relic_core.model.errors import tachyon
from relic_core.model.sfermions import SFERMION_NAMES
from relic_core.model.standard_model import CHARGE, FLAVOURS
from relic_core.slha import codes
from relic_core.slha.scope import missing
from relic_core.slha.syntax import Document

_ROUNDING = 5e-3  # how far from orthogonal three printed digits can leave a matrix
_PHASE = 1e-4  # the largest imaginary part that counts as zero
_FLAVOUR = 1e-2  # the largest element between generations that counts as zero

# SLHA2: each block, the flavours of its columns, and the fermion codes that number its rows.
_SLHA2 = (
    ("USQMIX", codes.FAMILIES["U"], 2),
    ("DSQMIX", codes.FAMILIES["D"], 2),
    ("SELMIX", codes.FAMILIES["E"], 2),
    ("SNUMIX", (0, 2, 4), 1),
)


def real_matrix(document: Document, name: str, size: int) -> tuple[Floats, Complexes]:
    """An orthogonal matrix, and the phase that the file gives each of its rows."""
    if name not in document:
        raise missing(document, f"block {name}")
    matrix = np.zeros((size, size), complex)
    real = document.values(name, 2)
    for block, unit, values in (
        (name, 1, real),
        (f"IM{name}", 1j, document.values(f"IM{name}", 2)),
    ):
        for (i, j), value in values.items():
            if not (1 <= i <= size and 1 <= j <= size):
                raise ValueError(
                    f"block {block} has an entry {i} {j}, but the MSSM's is {size}×{size}"
                )
            if abs(value) > 1 + _ROUNDING:
                raise ValueError(
                    f"block {block} is not a mixing matrix: entry {i} {j} is {value:g}"
                )
            matrix[i - 1, j - 1] += unit * value

    error = np.abs(matrix @ matrix.conj().T - np.eye(size)).max()
    absent = [(i + 1, j + 1) for i, j in np.ndindex(size, size) if (i + 1, j + 1) not in real]
    if error > _ROUNDING and matrix.imag.any():
        raise _complex(name)
    if absent and error > (1e-5 if size != 6 else _ROUNDING):  # zeros may be left out
        raise missing(document, f"entry {absent[0][0]} {absent[0][1]} of block {name}")
    if error > _ROUNDING:
        raise ValueError(
            f"block {name} is not a mixing matrix: its rows miss being orthonormal by {error:.2g} "
            "(it may be the real part of complex mixing, which is not supported)"
        )

    largest = matrix[np.arange(size), np.abs(matrix).argmax(axis=1)]
    phases = np.sqrt((largest / abs(largest)) ** 2 + 0j)  # 1 for a real row, i for an imaginary one
    matrix /= phases[:, None]
    if np.abs(matrix.imag).max() > _PHASE:
        raise _complex(name)
    # The gauge cancellations at high energy amplify any rounding by s/m_W².
    left, _, right = np.linalg.svd(matrix.real)
    return left @ right, phases


def signs(phases: Complexes, name: str) -> Floats:
    """The phases that masses pick up from their mixing matrices, which must be ±1."""
    if np.abs(phases.imag).max() > 2 * _PHASE:
        raise _complex(name)
    return np.sign(phases.real)


def _complex(name: str) -> ValueError:
    return ValueError(f"block IM{name} makes the mixing complex; CP violation is not supported")


def sfermion_sector(document: Document, masses: dict[int, float]) -> tuple[Floats, Floats]:
    """Masses [flavour, state] and mixings [flavour, state, left or right], as in a Spectrum."""
    values = np.empty((len(FLAVOURS), 2))
    mixing = np.tile(np.eye(2), (len(FLAVOURS), 1, 1))
    angles = document.values(codes.LIGHT_MIXING)
    for name, flavours, chiralities in _SLHA2:
        rows = [
            base + codes.FERMIONS[f]
            for base in (codes.LEFT, codes.RIGHT)[:chiralities]
            for f in flavours
        ]
        listed = np.array([masses[code] for code in rows])
        if name in document:
            matrix = real_matrix(document, name, len(rows))[0]
            for generation, flavour in enumerate(flavours):
                states = _states_of_generation(name, matrix, generation)
                values[flavour] = listed[states]
                if chiralities == 2:
                    left, _, right = np.linalg.svd(matrix[states, generation::3])
                    mixing[flavour] = left @ right
            continue
        for generation, flavour in enumerate(flavours):
            values[flavour] = listed[generation::3]
            if flavour in codes.SFERMION_MIXING:
                block = codes.SFERMION_MIXING[flavour]
                if block not in document:
                    raise missing(document, f"block {block} (or {name})")
                mixing[flavour] = real_matrix(document, block, 2)[0]
            elif CHARGE[flavour] and (angle := angles.get((codes.FERMIONS[flavour],))):
                cos, sin = np.cos(angle), np.sin(angle)
                mixing[flavour] = [[cos, sin], [-sin, cos]]

    for flavour, (first, second) in enumerate(values.tolist()):
        if min(first, second) <= 0:  # generators write a tachyon as a negative mass
            raise tachyon(SFERMION_NAMES[flavour], -(min(first, second) ** 2))
        if second < first:
            values[flavour] = second, first
            mixing[flavour] = mixing[flavour, ::-1].copy()
    return values, mixing


def _states_of_generation(name: str, matrix: Floats, generation: int) -> list[int]:
    """The rows of a mass-ordered matrix that belong to one generation."""
    own = np.abs(matrix[:, generation::3]).max(axis=1)
    order = np.argsort(-own, kind="stable").tolist()
    count = len(matrix) // 3
    if (stray := own[order[count]]) > _FLAVOUR:
        raise ValueError(
            f"block {name} mixes generations (by {stray:.2g} in row {order[count] + 1}); "
            "flavour violation is not supported"
        )
    return sorted(order[:count])
