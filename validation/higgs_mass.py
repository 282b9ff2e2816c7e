"""Our Higgs mass against one with its logarithms resummed, to see where it can be trusted.

Below a common sparticle mass M the theory is the Standard Model. Its couplings are run at two
loops in g₃, y_t and λ, from their values at the top mass in Buttazzo et al., JHEP 12 (2013) 089.
"""

import math

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from relic_core.arrays import Floats
from relic_core.constraints.bounds import higgs_mass_error
from relic_core.model.masses import mass_spectrum
from relic_core.model.parameters import Model
from relic_core.model.physics import MODERN
from relic_core.model.spectrum import Spectrum
from relic_core.model.standard_model import TOP
from validation.markdown import table

_LOOP = 1 / (16 * math.pi**2)
_TOP_MASS = MODERN.sm.fermion_masses[TOP]
_COUPLINGS = (0.35830, 0.64779, 1.1666, 0.93690 + 0.00556 * (_TOP_MASS - 173.34))  # g′, g, g₃, y_t
_HIGGS_MASS, _QUARTIC = 125.15, 0.12604  # a pair that belongs together

SCALES = (500.0, 1e3, 1.5e3, 2e3, 3e3, 5e3, 1e4, 3e4)
CASES = ((3.0, 0.0), (3.0, 2.4), (20.0, 0.0), (20.0, 2.4))  # tan β and X_t/M


def _beta_functions(_: float, couplings: Floats) -> list[float]:
    gp, g, gs, y, quartic = couplings
    gp2, g2, gs2, y2 = gp**2, g**2, gs**2, y**2
    gauge = 3 / 8 * (2 * g2**2 + (g2 + gp2) ** 2) - 3 * quartic * (3 * g2 + gp2)
    one_loop = (
        41 / 6 * gp * gp2,
        -19 / 6 * g * g2,
        -7 * gs * gs2,
        y * (4.5 * y2 - 8 * gs2 - 9 / 4 * g2 - 17 / 12 * gp2),
        24 * quartic**2 + 12 * quartic * y2 - 6 * y2**2 + gauge,
    )
    two_loop = (
        0,
        0,
        -gs * gs2 * (26 * gs2 + 2 * y2),
        y * (36 * y2 * gs2 - 12 * y2**2 - 108 * gs2**2 - 12 * quartic * y2),
        y2**2 * (30 * y2 - 32 * gs2 - 3 * quartic)
        + quartic * (80 * gs2 * y2 - 144 * quartic * y2 - 312 * quartic**2),
    )
    return [_LOOP * (a + _LOOP * b) for a, b in zip(one_loop, two_loop, strict=True)]


def resummed_mass(scale: float, tan_beta: float, mixing: float) -> float:
    def mismatch(quartic: float) -> float:
        span = (0, math.log(scale / _TOP_MASS))
        gp, g, _, y, at_scale = solve_ivp(
            _beta_functions, span, [*_COUPLINGS, quartic], rtol=1e-7
        ).y[:, -1]
        tree = (g**2 + gp**2) / 8 * math.cos(2 * math.atan(tan_beta)) ** 2
        return at_scale - tree - 3 * _LOOP * y**4 * (mixing**2 - mixing**4 / 12)

    return _HIGGS_MASS * math.sqrt(brentq(mismatch, 0.02, 0.25, xtol=1e-6) / _QUARTIC)


def our_spectrum(scale: float, tan_beta: float, mixing: float) -> Spectrum:
    mu = 200.0
    a_t = mixing * scale + mu / tan_beta
    return mass_spectrum(Model(mu, 400, tan_beta, scale, scale, a_t=a_t, physics="modern"))


def higgs_mass() -> str:
    rows = []
    for scale in SCALES:
        spectra = [our_spectrum(scale, *case) for case in CASES]
        shifts = [s.m_h - resummed_mass(scale, *c) for s, c in zip(spectra, CASES, strict=True)]
        error = f"±{higgs_mass_error(spectra[0]):.1f}"
        rows.append([f"{scale / 1e3:g}", f"{min(shifts):+.1f} to {max(shifts):+.1f}", error])
    return table(["m₀ = m_A [TeV]", "ours − resummed [GeV]", "theory error allowed [GeV]"], rows)
