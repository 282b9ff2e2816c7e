"""The coupling of h to two gluons through top and bottom loops.

Spira, Djouadi, Graudenz and Zerwas, Nucl. Phys. B453 (1995) 17. Squark loops are left out.
"""

import math

from relic_core.compiled.kernels import kernel
from relic_core.inputs.standard_model import BOTTOM, TOP
from relic_core.model.spectrum import Spectrum


@kernel
def quark_loop(energy: float, m_quark: float) -> complex:
    """The triangle's form factor, which is 1 for a heavy quark. Both arguments are in GeV."""
    tau = (energy / (2 * m_quark)) ** 2
    if tau < 1e-4:
        return complex(1 + 7 * tau / 30, 0.0)
    root = math.sqrt(tau)
    arcsin = complex(math.asin(root), 0.0) if tau <= 1 else complex(math.pi / 2, math.acosh(root))
    return (tau + (tau - 1) * arcsin * arcsin) * (1.5 / tau**2)


@kernel
def gluon_coupling(
    v1: float,
    v2: float,
    alpha: float,
    m_top: float,
    m_bottom: float,
    delta_b: float,
    energy: float,
    alpha_s: float,
) -> float:
    """c in GeV of the vertex c ε₁·ε₂ for transverse gluons, so that Γ(h → gg) = c²/(2π m_h).

    The vacuum values, the pole masses and the `energy` of h, at which `alpha_s` is taken, are in
    GeV. `alpha` is the mixing angle of h and H.
    """
    # Each quark's coupling to h, over its mass.
    top = math.cos(alpha) / (math.sqrt(2) * v2)
    bottom = (delta_b * top - math.sin(alpha) / (math.sqrt(2) * v1)) / (1 + delta_b)
    loops = top * quark_loop(energy, m_top) + bottom * quark_loop(energy, m_bottom)
    correction = 1 + (95 / 4 - 7 * 5 / 6) * alpha_s / math.pi  # next order, for a heavy top
    return alpha_s * energy**2 * abs(loops) * math.sqrt(correction) / (6 * math.pi)


def higgs_gluon_coupling(spectrum: Spectrum, energy: float) -> float:
    """`gluon_coupling` for this spectrum and this energy of h, in GeV. Zero without loops."""
    physics = spectrum.physics
    if not physics.has_loops:
        return 0.0
    vevs, poles = physics.sm.vevs(spectrum.tan_beta), physics.sm.fermion_masses
    quarks = poles[TOP], poles[BOTTOM], float(spectrum.delta_b)
    alpha_s = physics.strong_coupling(energy)
    return gluon_coupling(*vevs, float(spectrum.alpha), *quarks, float(energy), alpha_s)
