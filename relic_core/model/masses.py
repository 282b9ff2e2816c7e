"""From a Model to its masses and mixings, sector by sector."""

import math

import numpy as np

from relic_core.model import electroweakinos, higgs
from relic_core.model.parameters import Model
from relic_core.model.physics import physics_named
from relic_core.model.sfermions import sfermion_sector
from relic_core.model.spectrum import Spectrum, require_neutralino_lsp
from relic_core.model.standard_model import BOTTOM, FLAVOURS, TOP


def mass_spectrum(model: Model, *, loop_terms: bool = True) -> Spectrum:
    """The spectrum without Higgs widths, which need the vertices.

    `loop_terms=False` leaves out δ₃₃ and δ₄₄, which break gauge invariance slightly.
    """
    physics = physics_named(model.physics)
    sm = physics.sm
    mu, m1, m2, tan_beta = model.mu, model.bino_mass, model.m2, model.tan_beta
    fermion_masses = np.array(sm.fermion_masses)
    loop_masses = physics.quark_masses.in_loops(model.m0)
    trilinears = np.zeros(len(FLAVOURS))
    trilinears[TOP], trilinears[BOTTOM] = model.a_t, model.a_b

    sfermions, mixing = sfermion_sector(sm, model.m0, mu, tan_beta, trilinears, loop_masses)
    quartics = higgs.quartic_couplings(sm, tan_beta, mu, model.a_b, model.a_t, sfermions[TOP])
    higgses = higgs.higgs_sector(sm, tan_beta, model.m_a, quartics)

    deltas = [
        electroweakinos.higgsino_loop_term(mu, float(loop_masses[f]), v, sfermions[f], mixing[f])
        for f, v in zip((BOTTOM, TOP), sm.vevs(tan_beta), strict=True)
        if loop_terms
    ]
    eigenvalues, eigenvectors = np.linalg.eigh(
        electroweakinos.neutralino_matrix(sm, m1, m2, mu, tan_beta, *deltas)
    )
    neutralinos, n = electroweakinos.neutralino_states(eigenvalues, eigenvectors.T)
    charginos, u, v = electroweakinos.chargino_states(
        electroweakinos.chargino_matrix(sm, m2, mu, tan_beta)
    )

    spectrum = Spectrum(
        physics=physics,
        model=model,
        mu=mu,
        m1=m1,
        m2=m2,
        tan_beta=tan_beta,
        trilinears=trilinears,
        fermion_masses=fermion_masses,
        yukawa_masses=fermion_masses,
        neutralino_masses=neutralinos,
        neutralino_mixing=n,
        chargino_masses=charginos,
        chargino_u=u,
        chargino_v=v,
        sfermion_masses=sfermions,
        sfermion_mixing=mixing,
        gluino_mass=abs(m2) * physics.unification.gluino,
        m_h=higgses.m_h,
        m_H=higgses.m_H,
        m_a=model.m_a,
        m_hpm=higgses.m_hpm,
        alpha=higgses.alpha,
        quartics=quartics,
        gluino_sign=math.copysign(1, m2),
        warnings=higgs.expansion_warnings(sfermions),
    )
    require_neutralino_lsp(spectrum)
    return physics.quark_masses.for_annihilation(spectrum)
