"""Whether a file holds what we can compute: a whole spectrum of the real, R-conserving MSSM."""

from relic_core.slha import codes
from relic_core.slha.syntax import Document, quoted

_NMSSM_BLOCKS = ("NMNMIX", "NMHMIX", "NMAMIX", "NMSSMRUN")
_NMSSM_PARTICLES = (45, 46, 1000045)
_R_VIOLATING_BLOCKS = ("RVNMIX", "RVUMIX", "RVVMIX", "RVHMIX", "RVAMIX", "RVLMIX")
# The imaginary parts of Lagrangian parameters, with their numbers of indices.
_PHASE_BLOCKS = (
    *((name, 1) for name in ("IMHMIX", "IMMSOFT", "IMEXTPAR")),
    *((f"IM{kind}{family}", 2) for kind in "AT" for family in codes.FAMILIES),
)
_SLHA2_MIXING = ("USQMIX", "DSQMIX", "SELMIX", "SNUMIX")


def require_mssm_spectrum(document: Document) -> None:
    """Raise ValueError, naming the cause, for every other kind of file."""
    if not document.blocks and not document.decays:
        raise ValueError("not an SLHA file: it has no BLOCK")
    if document.ends_within_a_line():
        raise ValueError(
            f"the file is truncated: it ends in the middle of line {document.last_line} "
            "(if that line is whole, add a newline after it)"
        )
    for index, text in document.texts("SPINFO"):
        if index == "4":
            raise ValueError(f"the spectrum generator marked this point invalid: {quoted(text)}")

    switches, masses = document.values("MODSEL"), document.values("MASS")
    if (
        switches.get((3,)) == 1
        or any(name in document for name in _NMSSM_BLOCKS)
        or any((code,) in masses for code in _NMSSM_PARTICLES)
    ):
        raise ValueError("this is a spectrum of the NMSSM; only the MSSM is supported")
    if switches.get((3,)):
        raise ValueError(f"not the MSSM: MODSEL 3 selects particle content {switches[3,]:g}")
    if switches.get((4,)) or any(name in document for name in _R_VIOLATING_BLOCKS):
        raise ValueError("the model violates R-parity, so its neutralino is not stable")

    if not any(codes.LEFT < code < codes.RIGHT + 100 for (code,) in masses):
        if "NMIX" in document:
            raise missing(document, "the sparticles of block MASS" if masses else "block MASS")
        if "MINPAR" in document or "EXTPAR" in document:
            raise ValueError(
                "an input-only file, or one truncated early: it has parameters but no sparticles "
                "in a block MASS. Run it through a spectrum generator such as SOFTSUSY or SPheno"
            )
        if not masses:
            raise missing(document, "block MASS")
        cut = ", or the file is truncated" if document.last in document.blocks["MASS"] else ""
        raise ValueError(f"not the MSSM: block MASS has no neutralino or other sparticle{cut}")

    for name, indices in _PHASE_BLOCKS:
        real = document.values(name.removeprefix("IM"), indices)
        largest = max(map(abs, real.values()), default=0.0)
        for key, value in document.values(name, indices).items():
            # CKM phases leak into the trilinear matrices, far below their largest entries.
            if abs(value) > 1e-4 * (largest if indices == 2 else abs(real.get(key, 0.0))) + 1e-6:
                raise ValueError(
                    f"block {name} has complex parameters; CP violation is not supported"
                )
    if "CVHMIX" in document or (switches.get((5,)) == 2 and "IMNMIX" not in document):
        raise ValueError(
            "the model has complex mixing (MODSEL 5 or CVHMIX); CP violation is not supported"
        )
    if switches.get((6,)) and not any(name in document for name in _SLHA2_MIXING):
        raise ValueError("MODSEL 6 declares flavour violation, which is not supported")


def missing(document: Document, what: str) -> ValueError:
    """The error for something absent. We cannot tell if it was left out or cut off."""
    return ValueError(
        f"the file lacks {what}: it is incomplete, or truncated at line {document.last_line}"
    )
