"""Whether the masses and mixings of a file belong to one gauge-invariant theory."""

import numpy as np

from relic_core.model.electroweakinos import neutralino_matrix
from relic_core.model.spectrum import Spectrum


def consistency_warnings(spectrum: Spectrum) -> list[str]:
    n = spectrum.neutralino_mixing
    matrix = ((n.T * spectrum.neutralino_masses) @ n).real
    sm = spectrum.physics.sm
    tree = neutralino_matrix(sm, matrix[0, 0], matrix[1, 1], -matrix[2, 3], spectrum.tan_beta)
    if np.abs(matrix - tree).max() < sm.m_w:
        return []
    return ["The neutralino masses and mixings do not belong together, so Ωh² is unreliable."]
