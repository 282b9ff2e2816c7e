"""What the thermal average needs to know of a particle model."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from relic_core.arrays import Floats, Integers


class Rates(Protocol):
    """p_eff W_eff (Edsjö and Gondolo 1997, Eq. 58) as a sum of terms, all in GeV.

    Above its threshold each term is smooth, but for its Breit-Wigner poles.
    """

    masses: Floats  # of the coannihilating species, which have equal g_i; the lightest first
    thresholds: Floats  # √s at which each term starts
    poles: Floats  # [term, pole, mass or width]; unused places have mass 0
    ceilings: Floats  # a term never exceeds its ceiling times √s
    is_lightest_pair: NDArray[np.bool_]  # whether a term remains without coannihilations
    grows_smoothly: bool  # False if a term may hide thresholds that are not listed

    def __call__(self, terms: Integers, sqrt_s: Floats) -> Floats:
        """The value of terms[r] at the ascending energies sqrt_s[r, :]."""
