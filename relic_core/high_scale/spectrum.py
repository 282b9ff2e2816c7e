"""From the running parameters of a model to its `Spectrum`, with one-loop pole masses."""

import math
from collections.abc import Iterator

import numpy as np

from relic_core.high_scale import rge
from relic_core.high_scale.solver import solve
from relic_core.inputs.physics import physics_of
from relic_core.loops.parameters import Running
from relic_core.loops.pole_masses import PoleMasses, pole_masses
from relic_core.loops.tree_level import TreeLevel, sfermion_tachyon, tree_level
from relic_core.model.electroweakinos import electroweakino_states
from relic_core.model.family import Family, parameters_of
from relic_core.model.higgs import higgs_sector
from relic_core.model.higgs_eft import SoftTerms, resummed_higgs
from relic_core.model.sfermions import LIGHTER_STATES
from relic_core.model.spectrum import Spectrum, require_neutralino_lsp
from relic_core.model.splittings import shifted_charginos, splitting_alpha
from relic_core.model.yukawas import for_annihilation

# 1% in y_t changes μ² by about 3% of the squared stop scale. So below this fraction of that scale,
# it changes μ by over 15%.
_FOCUS_POINT = 0.3
_LARGEST_CORRECTION = 0.5  # of a squared mass, beyond which the next loop matters


def loop_spectrum(model: Family) -> Spectrum:
    """The spectrum of a `HighScaleModel`, or of a `Model` with loop masses.

    Its μ, M₁, M₂, tan β and trilinear couplings are the running ones at the stop scale, as in a
    spectrum file. The self-energies are taken at `physics.scale` times that scale.

    Raises UnphysicalModel or ConvergenceError.
    """
    physics = physics_of(model.physics)
    solution = solve(model)
    r, sm, m_a = solution.running, physics.sm, math.sqrt(solution.m_a_squared)
    tree = tree_level(r, solution.m_a, physics)
    trilinears = tree.inputs.trilinears
    if physics.scale != 1:
        tree = tree_level(rge.run(r, physics.scale * r.scale, 2), solution.m_a, physics)
    poles = pole_masses(tree)
    if fault := sfermion_tachyon(poles.sfermions_squared):
        raise fault

    m1, m2, mu, delta_33, delta_44 = poles.electroweakinos
    neutralinos, n, *unshifted = electroweakino_states(
        sm, m1, m2, mu, r.tan_beta, delta_33, delta_44
    )
    charginos, u, v, shifts = shifted_charginos(sm, splitting_alpha(physics), *unshifted)
    quartics, warnings = resummed_higgs(physics, _soft_terms(r), r.y_b * r.v1)
    m_h, m_heavy, m_charged, alpha = higgs_sector(sm, r.tan_beta, m_a, quartics)

    spectrum = Spectrum(
        physics=physics,
        model=model,
        mu=r.mu,
        m1=r.m1,
        m2=r.m2,
        tan_beta=r.tan_beta,
        trilinears=trilinears,
        fermion_masses=sm.pole_masses,
        yukawa_masses=sm.pole_masses,
        neutralino_masses=neutralinos,
        neutralino_mixing=n,
        chargino_masses=charginos,
        chargino_u=u,
        chargino_v=v,
        chargino_shifts=shifts,
        sfermion_masses=np.sqrt(poles.sfermions_squared),
        sfermion_mixing=poles.sfermion_mixing,
        gluino_mass=abs(poles.gluino),
        gluino_sign=math.copysign(1, r.m3 * poles.gluino),
        m_h=m_h,
        m_H=m_heavy,
        m_a=m_a,
        m_hpm=m_charged,
        alpha=alpha,
        quartics=quartics,
        warnings=(*warnings, *_warnings(model, r, tree, poles)),
    )
    require_neutralino_lsp(spectrum)
    return for_annihilation(spectrum)


def _warnings(model: Family, r: Running, tree: TreeLevel, poles: PoleMasses) -> Iterator[str]:
    """What one loop does not predict well."""
    if "mu" not in parameters_of(type(model)) and abs(r.mu) < _FOCUS_POINT * r.scale:
        yield (
            f"This is near the focus point: μ = {r.mu:.4g} GeV is a small difference of terms of "
            f"{r.scale:.0f} GeV. Higher loops, or 1 GeV in m_t, change it by 10% or more, and so "
            "move this spectrum to another m₀."
        )
    ratios = (tree.sfermions_squared / poles.sfermions_squared)[:, 0].tolist()
    ratios.append((tree.running.m3 / poles.gluino) ** 2 if poles.gluino else 1.0)
    change, name = max(zip((abs(1 - x) for x in ratios), (*LIGHTER_STATES, "gluino"), strict=True))
    if change > _LARGEST_CORRECTION:
        yield (
            f"The mass of the {name} is unreliable: loops of heavier sparticles make {change:.0%} "
            "of its square, and the next order is left out."
        )


def _soft_terms(r: Running) -> SoftTerms:
    """A soft mass may be negative in the square, if the fermion's mass makes up for it."""
    return SoftTerms._make(
        getattr(r, name) if hasattr(r, name) else math.sqrt(max(getattr(r, f"{name}_squared"), 0))
        for name in SoftTerms._fields
    )
