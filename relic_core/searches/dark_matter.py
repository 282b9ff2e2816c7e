"""The checks of the neutralino as dark matter: its abundance, its scattering, and γ rays.

If it is only the fraction ξ of the dark matter, scattering is scaled by ξ and annihilation by ξ².
"""

from collections.abc import Iterator
from typing import Literal

from relic_core.cosmology.constants import MEASURED_OMEGA_H2
from relic_core.inputs.standard_model import FLAVOURS
from relic_core.relic.result import RelicResult
from relic_core.relic.uncertainty import band_is_above, band_is_below, narrowest_band, widest_band
from relic_core.searches.halos import HALOS, Halo, weakening
from relic_core.searches.limit_tables import LimitCurve, Limits
from relic_core.searches.verdicts import ABUNDANCES, Search, Status, upper_limit_status, worst
from relic_core.signals.compute import Signals
from relic_core.signals.squarks import resonant_squark

Band = Literal["verdict", "status", "none"]

_PLANCK = "Planck, arXiv:1807.06209"
PLANCK_ERROR = 0.0012  # one standard deviation of Ωh²
_FEWEST, _MOST = (MEASURED_OMEGA_H2 + sign * 2 * PLANCK_ERROR for sign in (-1, 1))

# How many times too large a rate may be beside its limit. Up to there, a model is only in tension.
SCATTERING_MARGIN = 1.4  # 25% for the cross section, and 10% for ξ
XENON_NEUTRON_MARGIN = 2.5  # the nuclear structure of xenon, from LZ's own band
XENON_PROTON_MARGIN = 12.0  # likewise: xenon's spin is nearly all in its neutrons
DWARF_HALO_MARGIN = 3.0  # the amount of dark matter in the dwarf galaxies
LINE_MARGIN = 4.0  # our line lacks the Sudakov logarithms, which lower a wino's 3 or 4 times

# The table whose γ-ray spectrum is nearest to that of each final particle.
_QUARKS = FLAVOURS[FLAVOURS.index("u") :]
_GAMMA_RAY_TABLE = dict.fromkeys(("W+", "W-", "Z"), "fermi_ww") | dict.fromkeys(
    (*_QUARKS, *(f"{quark}_bar" for quark in _QUARKS), "g", "h"), "fermi_bb"
)


def abundance(result: RelicResult, band: Band) -> Search:
    """The error band of Ωh² against Planck's two standard deviations.

    `band` says which questions may cost the band's calculation, as in `check_searches`.
    """
    omega_h2 = result.omega_h2

    def check(status: Status, note: str) -> Search:
        limit = None if status == "untested" else _MOST
        return Search("relic_density", status, "Ωh²", omega_h2, limit, "", _PLANCK, note)

    (lowest, highest), (low, high) = widest_band(result), narrowest_band(result)
    if band == "none" and lowest <= _MOST < low:
        return check("untested", "It depends on the error band, which was not computed.")
    if band_is_above(result, _MOST):
        times = omega_h2 / MEASURED_OMEGA_H2
        return check("excluded", f"{ABUNDANCES['too much']}: {times:.3g} times what is measured.")
    if band != "verdict" and high < _FEWEST <= highest:
        return check("allowed", "Whether it is all of the dark matter depends on the error band.")
    if band_is_below(result, _FEWEST):
        return check("allowed", f"{ABUNDANCES['part']}: {100 * omega_h2 / MEASURED_OMEGA_H2:.2g}%.")
    return check("allowed", f"{ABUNDANCES['all']}, within the error band.")


def direct_detection(signals: Signals, tables: Limits) -> Iterator[Search]:
    """Scattering on nuclei: spin-independent, on the neutron's spin, and on the proton's."""
    spectrum = signals.result.spectrum

    def check(name: str, quantity: str, sigma: float, table: str, margin: float) -> Search:
        curve = tables.curve(table)
        value, limit = signals.dark_matter_fraction * sigma, curve.at(spectrum.m_chi)
        status, note = upper_limit_status(value, limit, margin), ""
        if status == "untested":
            note = _coverage(curve)
        elif status == "tension":
            note = f"Our errors and those of the nucleus can make up a factor of {margin:g}."
        elif status == "excluded" and (squark := resonant_squark(spectrum)):
            status, note = "tension", f"The {squark} is so near that the cross section is rough."
        return Search(name, status, quantity, value, limit, "cm²", curve.source, note)

    yield check("direct_si", "ξ σ_SI", signals.sigma_si_xenon, "direct_si", SCATTERING_MARGIN)
    neutron = "direct_sd_neutron", "ξ σ_SD(n)", signals.sigma_sd_n
    yield check(*neutron, "direct_sd_neutron", XENON_NEUTRON_MARGIN)
    proton = "direct_sd_proton", "ξ σ_SD(p)", signals.sigma_sd_p
    fluorine = check(*proton, "direct_sd_proton", SCATTERING_MARGIN)
    xenon = check(*proton, "direct_sd_proton_xenon", XENON_PROTON_MARGIN)
    yield worst([c for c in (fluorine, xenon) if c.status != "untested"] or [xenon])


def dwarf_galaxies(signals: Signals, tables: Limits) -> Search:
    """Add up σv/limit over the channels; the limit on their sum is where that reaches 1.

    Each final particle makes half of a channel's γ rays, so Zh counts half as WW and half as bb̄.
    """
    curves = {name: tables.curve(name) for name in ("fermi_bb", "fermi_ww")}
    limits = {name: curve.at(signals.result.spectrum.m_chi) for name, curve in curves.items()}
    covered = over_limit = 0.0
    for final, sigma_v in signals.sigma_v_channels.items():
        for particle in final.split():
            if table_limit := limits.get(_GAMMA_RAY_TABLE.get(particle, "")):
                covered += sigma_v / 2
                over_limit += sigma_v / 2 / table_limit

    value = signals.dark_matter_fraction**2 * signals.sigma_v_today
    limit = signals.sigma_v_today / over_limit if over_limit else None
    status, note = upper_limit_status(value, limit, DWARF_HALO_MARGIN), ""
    if status == "tension":
        note = f"The galaxies' halos can weaken the limit {DWARF_HALO_MARGIN:g} times."
    elif status == "untested" or (status == "allowed" and covered < signals.sigma_v_today / 2):
        # No other channel gives many more γ rays than b quarks do.
        if (limit := limits["fermi_bb"]) and value < limit / 10:
            status, note = (
                "allowed",
                "No table covers the main channels, but the rate is far too low.",
            )
        else:
            status, limit, note = (
                "untested",
                None,
                "No table covers the main channels at this mass.",
            )
    source = "; ".join(dict.fromkeys(curve.source for curve in curves.values()))
    return Search("fermi_dwarfs", status, "ξ² ⟨σv⟩", value, limit, "cm³/s", source, note)


def galactic_centre(signals: Signals, tables: Limits, halo: Halo) -> Iterator[Search]:
    """H.E.S.S.'s limits on a line and on W⁺W⁻. They rest on the halo, so they give only tension."""
    m_chi, fraction = signals.result.spectrum.m_chi, signals.dark_matter_fraction
    for name, table, quantity, sigma_v, margin in (
        ("hess_lines", "hess_line", "ξ² ⟨σv⟩(γγ + ½γZ)", signals.sigma_v_line, LINE_MARGIN),
        ("hess_ww", "hess_ww", "ξ² ⟨σv⟩(WW + ZZ)", signals.sigma_v_bosons, 1.0),
    ):
        curve = tables.curve(table)
        value, published = fraction**2 * sigma_v, curve.at(m_chi)
        limit = published and weakening(halo) * published
        status, note = upper_limit_status(value, limit), ""
        if published is None:
            note = _coverage(curve)
        elif value > min(published, limit or published):
            status = "allowed" if status == "allowed" else "tension"
            note = _halos_that_exclude(value / published, margin)
        elif name == "hess_lines" and not signals.has_line:
            status, limit, note = "untested", None, "The loops that make this line are left out."
        yield Search(name, status, quantity, value, limit, "cm³/s", curve.source, note)


def _halos_that_exclude(times: float, margin: float) -> str:
    """A sentence on a rate that is so many times the published limit, and `margin` uncertain."""
    halos = [name for name, factor in HALOS.items() if times > margin * factor]
    text = f"It is {times:.3g} times the limit for an Einasto halo"
    if margin > 1:
        text += f", and our rate may be {margin:g} times too high"
    if not halos:
        return f"{text}, so no halo surely excludes it."
    return (
        f"{text}. The halos that exclude it: {', '.join(halos)}, and any that weakens the limit "
        f"less than {times / margin:.3g} times."
    )


def _coverage(curve: LimitCurve) -> str:
    return f"The table covers {curve.x[0]:.4g} to {curve.x[-1]:.5g} GeV."
