"""Make the sfermions' masses and couplings fit together, as longitudinal W and Z demand.

At tree level, SU(2) ties a doublet's two masses to each other, and left-right mixing to A and μ
(Edsjö and Gondolo 1997, Eqs. 17 to 22). Loop-corrected masses from a file break both relations, as
do Yukawa couplings that run. Each is restored for the amplitudes:

- The left-right mixing in use comes from the Higgs field, so the coupling to that field follows
  from it: see `lagrangian.left_right_matching`.
- In amplitudes, the heavier member of a doublet moves to where the lighter one implies it. Taken at
  face value, a difference δm² would act as a quartic coupling δm²/v². Generators that correct the
  two members differently make that as large as 8, which no loop can.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relic_core.compiled.kernels import inlined, kernel
from relic_core.inputs.standard_model import BOTTOM, ISOSPIN
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Floats

_LEFT, _RIGHT = 0, 1
_PERTURBATIVE = 4 * math.pi
_LARGEST_SHIFT = 0.5  # the largest relative change of a squared mass that loops could cause
# The two members of a doublet move in proportion to their squared masses to this power. So nearly
# all of the move falls to the heavier one, yet nothing jumps where their masses cross.
_STEEPNESS = 20.0


class Matching(NamedTuple):
    """What amplitudes with initial sfermions use."""

    masses: Floats  # [flavour, state], GeV
    left_right: Floats  # [flavour]: the coupling δm²_LR / v that the tree level lacks, in GeV
    is_doubtful: NDArray[np.bool_]  # [flavour]: whether the mismatch is beyond what loops can do


def superpartner_masses(spectrum: Spectrum) -> Floats:
    """Y_f times the vacuum value, in GeV, for the vertices that have a sfermion.

    In modern physics they run to 2 m_χ, or to m_t if that is larger. Unlike `yukawa_masses`, they
    lack the QCD correction to a Higgs boson's decay into quarks.
    """
    if not spectrum.physics.has_loops:
        return spectrum.yukawa_masses
    masses = spectrum.physics.quark_masses.in_loops(2 * spectrum.m_chi)
    masses[BOTTOM] /= 1 + spectrum.delta_b
    return masses


@inlined
def _entry(masses: Floats, mixing: Floats, f: int, side: int) -> float:
    """The left-left or the left-right entry of flavour f's squared-mass matrix."""
    first = mixing[f, 0, _LEFT] * mixing[f, 0, side] * masses[f, 0] ** 2
    return first + mixing[f, 1, _LEFT] * mixing[f, 1, side] * masses[f, 1] ** 2


@kernel
def _match(
    mixing: Floats,
    tree_left_right: Floats,
    tree_left_left: Floats,
    vev: float,
    masses: Floats,
    left_right: Floats,
    is_doubtful: NDArray[np.bool_],
) -> None:
    """Move `masses`, and fill in the last two arrays. The tree-level entries are in GeV²."""
    for up in range(0, len(masses), 2):
        upper, lower = _entry(masses, mixing, up, _LEFT), _entry(masses, mixing, up + 1, _LEFT)
        excess = upper - lower - (tree_left_left[up] - tree_left_left[up + 1])
        upper_is_heavier = math.tanh(_STEEPNESS / 2 * math.log(upper / lower))  # from −1 to 1
        for f in range(up, up + 2):
            move = excess / 2 * (-1 - upper_is_heavier if f == up else 1 - upper_is_heavier)  # GeV²
            # The smallest relative changes of the two masses that move the left-left entry so.
            first = (mixing[f, 0, _LEFT] * masses[f, 0]) ** 2
            second = (mixing[f, 1, _LEFT] * masses[f, 1]) ** 2
            change = move / (first**2 + second**2)
            if 1 + first * change > 0 and 1 + second * change > 0:
                masses[f, 0] *= math.sqrt(1 + first * change)
                masses[f, 1] *= math.sqrt(1 + second * change)

            coupling = (_entry(masses, mixing, f, _RIGHT) - tree_left_right[f]) / vev
            is_too_strong = abs(coupling) > _PERTURBATIVE * masses[f, 0]
            left_right[f] = 0.0 if is_too_strong else coupling
            is_doubtful[f] = is_too_strong or abs(excess) > _LARGEST_SHIFT * min(upper, lower)


def matched_sfermions(spectrum: Spectrum) -> Matching:
    """The sfermion masses and the extra couplings that restore both relations in this spectrum.

    Masses set by hand can ask for any coupling. One above 4π times the sfermion's mass stays zero,
    as do all if the physics takes its `sfermion_coupling` from the "trilinear" terms.
    """
    sm, tan_beta, fermions = spectrum.physics.sm, spectrum.tan_beta, superpartner_masses(spectrum)
    mu_term = spectrum.mu * tan_beta ** (-2 * ISOSPIN)  # μ cot β or μ tan β
    d_term = sm.m_w**2 * (1 - tan_beta**2) / (1 + tan_beta**2) * ISOSPIN
    count = len(fermions)
    matching = Matching(spectrum.sfermion_masses.copy(), np.empty(count), np.empty(count, bool))
    tree = fermions * (spectrum.trilinears - mu_term), fermions**2 + d_term
    masses, left_right, is_doubtful = matching
    _match(spectrum.sfermion_mixing.copy(), *tree, sm.vev, masses, left_right, is_doubtful)
    if spectrum.physics.sfermion_coupling == "trilinear":
        left_right[:] = 0.0
    return matching
