"""The widths of the Higgs bosons, which annihilation needs for their poles.

A Higgs width is the sum of all open two-body decays. In modern physics, QCD corrections enter
through the quark masses, which each boson takes at its own mass, and h → gg. Widths are in GeV.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from relic_core.compiled.cache import stored
from relic_core.interactions.inputs import with_mismatch
from relic_core.interactions.off_shell import off_shell_scalar_rate, on_shell_above
from relic_core.interactions.particles import SFERMIONS
from relic_core.interactions.sfermion_matching import matched_sfermions
from relic_core.interactions.two_body import Decay, TwoBodyTable, decays_of, table_of
from relic_core.model.higgs_gluons import higgs_gluon_coupling
from relic_core.model.spectrum import Spectrum
from relic_core.support.arrays import Complexes, Floats, Integers

DECAYING = ("h", "H", "A", "H+")


class _HiggsTable(NamedTuple):
    table: TwoBodyTable
    firsts: Integers  # the first row of each of DECAYING
    rows: dict[Decay, int]


@stored
def _higgs_table(into: Literal["sfermions", "others"]) -> _HiggsTable:
    sfermions = set(SFERMIONS.values())
    table = table_of(
        decay
        for parent in DECAYING
        for decay in decays_of(parent)
        if (decay[1] in sfermions) == (into == "sfermions")
    )
    firsts = np.flatnonzero(np.diff(table.rows["parent"], prepend=-1))
    return _HiggsTable(table, firsts, {decay: row for row, decay in enumerate(table.decays)})


def _partial_widths(
    spectrum: Spectrum, masses: Floats, inputs: Complexes, off_shell: bool
) -> list[tuple[_HiggsTable, Floats]]:
    """The width of each decay in the tables that this spectrum needs."""
    physics, sm = spectrum.physics, spectrum.physics.sm
    usual = _higgs_table("others")
    couplings = usual.table.couplings.values(inputs)
    quark_masses = physics.quark_masses.in_rates(spectrum.higgs_masses)
    widths = usual.table.widths(masses, couplings, quark_masses)
    for parent, mass in (("h", spectrum.m_h), ("H", spectrum.m_H)) if off_shell else ():
        for a, b, m_v, width_v in ("W+", "W-", sm.m_w, sm.width_w), ("Z", "Z", sm.m_z, sm.width_z):
            if mass < on_shell_above(m_v, width_v):
                row = usual.rows[parent, a, b]
                *_, left, _, factor = usual.table.rows[row].item()
                rate = abs(couplings[left]) ** 2 * off_shell_scalar_rate(mass, m_v, width_v)
                widths[row] = factor * rate / (8 * math.pi * mass**2)

    sfermions = spectrum.sfermion_masses
    if max(spectrum.m_H, spectrum.m_a, spectrum.m_hpm) <= 2 * sfermions.item(sfermions.argmin()):
        return [(usual, widths)]
    if physics.has_loops:  # which move the sfermions' masses off the tree level
        inputs = with_mismatch(inputs, matched_sfermions(spectrum).left_right)
    more = _higgs_table("sfermions")
    return [(usual, widths), (more, more.table.widths(masses, more.table.couplings.values(inputs)))]


def _width_into_gluons(spectrum: Spectrum) -> float:
    return higgs_gluon_coupling(spectrum, spectrum.m_h) ** 2 / (2 * math.pi * spectrum.m_h)


def higgs_widths(
    spectrum: Spectrum, masses: Floats, inputs: Complexes, *, off_shell: bool
) -> dict[str, float]:
    """Total widths, by the names in DECAYING. Those that the spectrum has are kept.

    `masses` and `inputs` are those of `theory.Theory`. `off_shell` adds the decays into virtual W
    and Z bosons.
    """
    if len(spectrum.higgs_widths) == len(DECAYING):
        return dict(spectrum.higgs_widths)
    totals = np.zeros(len(DECAYING))
    totals[0] = _width_into_gluons(spectrum)
    for table, widths in _partial_widths(spectrum, masses, inputs, off_shell):
        totals += np.add.reduceat(widths, table.firsts)
    return {**dict(zip(DECAYING, totals.tolist(), strict=True)), **spectrum.higgs_widths}


def higgs_decays(
    spectrum: Spectrum, masses: Floats, inputs: Complexes, *, off_shell: bool
) -> dict[Decay, float]:
    """The width of each open decay. They add up to the widths that `higgs_widths` computes."""
    decays = {("h", "g", "g"): _width_into_gluons(spectrum)}
    for table, widths in _partial_widths(spectrum, masses, inputs, off_shell):
        decays.update(zip(table.table.decays, widths.tolist(), strict=True))
    return {decay: width for decay, width in decays.items() if width > 0}
