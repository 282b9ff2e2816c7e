"""From a Model to its masses and mixings, sector by sector."""

import math

import numpy as np

from relic_core.inputs.physics import physics_of
from relic_core.inputs.standard_model import BOTTOM, FLAVOURS, TAU, TOP
from relic_core.model import higgs
from relic_core.model.delta_b import BottomLoops, bottom_mass_share
from relic_core.model.electroweakinos import electroweakino_states, higgsino_loop_term
from relic_core.model.higgs_eft import SoftTerms, resummed_higgs
from relic_core.model.parameters import Model
from relic_core.model.sfermions import SOFT_MASS_NAMES, sfermion_sector
from relic_core.model.spectrum import NO_SHIFTS, Spectrum, require_neutralino_lsp
from relic_core.model.splittings import shifted_charginos, splitting_alpha
from relic_core.model.yukawas import for_annihilation
from relic_core.support.arrays import Floats


def mass_spectrum(model: Model, *, loop_terms: bool = True) -> Spectrum:
    """The spectrum of a model, without the Higgs widths, which need the vertices.

    Args:
        model: the parameters, and the set of physics.
        loop_terms: False leaves out the loops in the higgsinos' mass matrix (δ₃₃ and δ₄₄) and in
            the charginos' masses. They break gauge invariance slightly, so its tests need that.

    Raises:
        UnphysicalModel: a scalar is tachyonic, the lightest sparticle is not a neutralino, or the
            bottom Yukawa coupling is not perturbative.
    """
    physics = physics_of(model.physics)
    sm = physics.sm
    mu, m1, m2, tan_beta = model.mu, model.bino_mass, model.m2, model.tan_beta
    m3 = physics.unification.gluino * m2 if model.m3 is None else model.m3

    soft_masses, stop_scale = _soft_masses(model)
    loop_masses = physics.quark_masses.with_soft_terms(stop_scale)
    trilinears = np.zeros(len(FLAVOURS))
    trilinears[TOP], trilinears[BOTTOM], trilinears[TAU] = model.a_t, model.a_b, model.a_tau or 0.0
    sfermions, mixing = sfermion_sector(sm, soft_masses, mu, tan_beta, trilinears, loop_masses)
    stops, sbottoms = sfermions[TOP], sfermions[BOTTOM]
    m_top, m_bottom = loop_masses.item(TOP), loop_masses.item(BOTTOM)
    delta_b = bottom_mass_share(
        physics, BottomLoops(tan_beta, mu, m1, m2, m3, model.a_t, sfermions, mixing)
    )

    if physics.has_loops:
        # At Δ_b = −1 the Yukawa coupling diverges, and `for_annihilation` refuses the model.
        in_yukawa = m_bottom / max(abs(1 + delta_b), 1e-6)
        quartics, warnings = resummed_higgs(physics, soft_terms_of(model), in_yukawa)
    else:
        quartics = higgs.quartic_couplings(sm, tan_beta, mu, model.a_b, model.a_t, stops.tolist())
        warnings = higgs.expansion_warnings(stops.tolist(), sbottoms.tolist())
    m_h, m_heavy, m_charged, alpha = higgs.higgs_sector(sm, tan_beta, model.m_a, quartics)

    delta_33 = delta_44 = 0.0
    if loop_terms:
        v1, v2 = sm.vevs(tan_beta)
        delta_33 = higgsino_loop_term(mu, m_bottom, v1, sbottoms, mixing[BOTTOM])
        delta_44 = higgsino_loop_term(mu, m_top, v2, stops, mixing[TOP])
    neutralinos, n, charginos, u, v = electroweakino_states(
        sm, m1, m2, mu, tan_beta, delta_33, delta_44
    )
    shifts = NO_SHIFTS
    if loop_terms and physics.has_loops:
        charginos, u, v, shifts = shifted_charginos(sm, splitting_alpha(physics), charginos, u, v)

    spectrum = Spectrum(
        physics=physics,
        model=model,
        mu=mu,
        m1=m1,
        m2=m2,
        tan_beta=tan_beta,
        trilinears=trilinears,
        fermion_masses=sm.pole_masses,
        yukawa_masses=sm.pole_masses,
        neutralino_masses=neutralinos,
        neutralino_mixing=n,
        chargino_masses=charginos,
        chargino_u=u,
        chargino_v=v,
        chargino_shifts=shifts,
        sfermion_masses=sfermions,
        sfermion_mixing=mixing,
        gluino_mass=abs(m3),
        gluino_sign=math.copysign(1, m3),
        m_h=m_h,
        m_H=m_heavy,
        m_a=model.m_a,
        m_hpm=m_charged,
        alpha=alpha,
        quartics=quartics,
        warnings=warnings,
    )
    require_neutralino_lsp(spectrum)
    return for_annihilation(spectrum, delta_b)


def soft_terms_of(model: Model) -> SoftTerms:
    """The values in use of the parameters on which m_h depends."""
    given = vars(model)
    names = SoftTerms._fields
    return SoftTerms(*[model.value(name) if given[name] is None else given[name] for name in names])


def _soft_masses(model: Model) -> tuple[float | Floats, float]:
    """The soft masses as `sfermion_sector` takes them, and the geometric mean of the stops'."""
    if not (given := model.soft_terms):
        return model.m0, model.m0
    masses = [[given.get(name, model.m0) for name in pair] for pair in SOFT_MASS_NAMES]
    return np.array(masses), math.sqrt(math.prod(masses[TOP]))
