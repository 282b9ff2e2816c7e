"""Warnings for a relic density that rests on an assumption which fails for its model."""

from relic_core.model.spectrum import Spectrum

# A sparticle matters if it is within this many T of the neutralino at freeze-out.
_CLOSE_IN_TEMPERATURES = 7.0
# Freeze-out counts as near the QCD transition below this many T_QCD.
_NEAR_QCD = 3.0
_SEMI_RELATIVISTIC_X = 5.0


def freeze_out_warnings(spectrum: Spectrum, x_freeze_out: float) -> tuple[str, ...]:
    m_chi = spectrum.m_chi
    temperature = m_chi / x_freeze_out
    warnings = []
    name, mass = spectrum.lightest_scalar_or_gluino
    if mass < min(m_chi + _CLOSE_IN_TEMPERATURES * temperature, 2 * m_chi):
        kind = "Gluino" if name == "gluino" else "Sfermion"
        warnings.append(
            f"{kind} coannihilation matters here and is not included, so Ωh² may be far off: the "
            f"{name} ({mass:.4g} GeV) is only {mass / m_chi - 1:.1%} heavier than the neutralino."
        )
    if temperature < _NEAR_QCD * spectrum.physics.plasma.t_qcd:
        warnings.append(
            f"Freeze-out at T = {temperature:.3g} GeV is near or below the QCD transition, where "
            "the plasma's degrees of freedom and annihilation into quarks are uncertain."
        )
    if x_freeze_out < _SEMI_RELATIVISTIC_X:
        warnings.append(
            f"Freeze-out at x = {x_freeze_out:.2g} is so early that Boltzmann statistics, and "
            "equilibrium at T = m_χ, are poor assumptions."
        )
    return tuple(warnings)
