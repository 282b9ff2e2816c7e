"""What to do about neutralino and chargino mixings that do not fit a file's masses.

The masses are always kept. So are the mixings, unless they would spoil the cancellations among
longitudinal gauge bosons in channels that matter.
"""

from relic_core.model.spectrum import Spectrum
from relic_core.relic import relic_density
from relic_core.slha.mismatch import mismatch_of, with_fitted_mixings, with_rows_paired

_NEGLIGIBLE = 2.0  # GeV of mismatch, about what the choice of gauge couplings makes
_MIXING_GROWTH, _SPLITTING_GROWTH = 0.5, 2.0  # from where they move Ωh² by several per cent
_NOTICEABLE, _LARGE = 0.03, 0.2  # relative changes of Ωh²
_MASSIVE_VECTORS = frozenset(("W+", "W-", "Z"))


def reconciled(spectrum: Spectrum) -> tuple[Spectrum, list[str]]:
    """The spectrum to compute with, and warnings that say what was found and done."""
    warnings = []
    mismatch = mismatch_of(spectrum)
    if mismatch.largest > _NEGLIGIBLE:
        paired = with_rows_paired(spectrum)
        better = mismatch_of(paired)
        if better.largest < mismatch.largest / 2 and not (better.is_gross and _is_hopeless(paired)):
            spectrum, mismatch = paired, better
            warnings.append(
                "The file lists its neutralino or chargino masses in another order than the rows "
                "of their mixing matrices. Each mass is used with the row that fits it."
            )
    # No choice of mixings cures a splitting within a multiplet, such as the one from δ₄₄.
    if (
        mismatch.in_mixing > _NEGLIGIBLE
        or mismatch.mixing_growth > _MIXING_GROWTH
        or mismatch.is_gross
    ):
        spectrum = _better_mixings(spectrum, warnings)
        mismatch = mismatch_of(spectrum)

    if mismatch.is_gross:
        warnings.append(
            "The neutralino and chargino masses and mixings do not belong together, as in a "
            "simplified model or after a mass has lost its sign: the mass matrices are "
            f"{mismatch.largest:.0f} GeV from any of the MSSM. Ωh² is not meaningful."
        )
    elif mismatch.splitting_growth > _SPLITTING_GROWTH:
        warnings.append(
            "The neutralino and chargino masses depart from the tree-level relations by up to "
            f"{mismatch.largest:.3g} GeV. In so heavy a model that upsets the cancellations among "
            "longitudinal W and Z bosons, and Ωh² may be too low."
        )
    return spectrum, warnings


def _is_hopeless(spectrum: Spectrum) -> bool:
    """Whether no MSSM has these masses."""
    return mismatch_of(with_fitted_mixings(spectrum)).is_gross


def _better_mixings(spectrum: Spectrum, warnings: list[str]) -> Spectrum:
    """The file's mixings or those that follow from its masses, judged by their effect on Ωh²."""
    fitted = with_fitted_mixings(spectrum)
    before, after = mismatch_of(spectrum), mismatch_of(fitted)
    if after.is_gross or after.in_mixing > before.in_mixing / 2:
        return spectrum

    given, derived = relic_density(spectrum), relic_density(fitted)
    change = abs(given.omega_h2 / derived.omega_h2 - 1)
    exposed = sum(c.share for c in given.channels if _MASSIVE_VECTORS & set(c.final.split()))
    is_spoiled = before.mixing_growth > _MIXING_GROWTH and min(change, exposed) > _NOTICEABLE
    finding = (
        "The file's neutralino and chargino masses and mixings do not quite belong together: the "
        f"mass matrices are off by up to {before.largest:.3g} GeV."
    )
    if is_spoiled or before.is_gross:
        warnings.append(
            f"{finding} That spoils the cancellations among longitudinal W and Z bosons, so the "
            "mixings are derived from the masses. The file's own would give "
            f"Ωh² = {given.omega_h2:.3g}."
        )
        return fitted
    if change > _LARGE:
        warnings.append(
            f"{finding} They are used as given; mixings derived from the masses would give "
            f"Ωh² = {derived.omega_h2:.3g}."
        )
    return spectrum
