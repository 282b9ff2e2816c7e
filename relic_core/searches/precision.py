"""The checks of heavy sparticles through their loops, and of the vacuum's lifetime."""

from typing import NamedTuple

from relic_core.model.spectrum import Spectrum
from relic_core.searches.bounds import Measurement
from relic_core.searches.verdicts import Search, Status
from relic_core.signals.b_to_mu_mu import STANDARD_MODEL_BR
from relic_core.signals.compute import Signals
from relic_core.signals.vacuum import LARGEST_ACTION, quickest_tunnelling


class Observable(NamedTuple):
    """A quantity, with its value without sparticles and our relative error on what they add."""

    quantity: str
    standard_model: float
    our_error: float


# Our errors are estimates of what is left out: gluino loops that change flavour, and a_μ's second
# loop. More than nine in ten models are that close to micrOMEGAs.
OBSERVABLES = {
    "b_s_to_mu_mu": Observable("BR(B_s → μμ)", STANDARD_MODEL_BR, 0.25),
    "muon_g_2": Observable("a_μ − a_μ(SM)", 0.0, 0.15),
}

# The vacuum decays within the age of the universe below this action. Up to the margin above it, its
# fate depends on a factor that is not computed.
LEAST_ACTION = 390.0
_ACTION_MARGIN = 50.0


def predictions(signals: Signals) -> dict[str, float]:
    """The value of each of the OBSERVABLES."""
    return {"b_s_to_mu_mu": signals.br_bs_to_mu_mu, "muon_g_2": signals.a_mu}


def against_measurement(name: str, value: float, measured: Measurement) -> Search:
    """Tension beyond two standard deviations; excluded if our own error cannot bring it back."""
    quantity, standard_model, error = OBSERVABLES[name]
    low, high = measured.value - 2 * measured.error, measured.value + 2 * measured.error
    least, most = sorted(
        standard_model + (value - standard_model) * (1 + error) ** n for n in (-1, 1)
    )
    status: Status = "allowed"
    note = ""
    if most < low or least > high:
        status = "excluded"
    elif not low <= value <= high:
        status, note = (
            "tension",
            f"Our error of {error:.0%} on the sparticles' part can make it up.",
        )
    limit = low if value < measured.value else high
    return Search(name, status, quantity, value, limit, "", measured.source, note)


def vacuum(spectrum: Spectrum, least_action: float = LEAST_ACTION) -> Search:
    """Whether our vacuum outlives the universe, against tunnelling to one with sfermion fields."""
    action, sfermion = quickest_tunnelling(spectrum)
    long_lived = least_action + _ACTION_MARGIN
    status: Status = "allowed"
    if action < least_action:
        status, note = "excluded", f"It decays too soon, into a vacuum with {sfermion} fields."
    elif action < long_lived:
        status, note = "tension", f"Its decay through {sfermion}s takes about the universe's age."
    elif action < LARGEST_ACTION:
        note = f"A deeper vacuum has {sfermion} fields, but ours lives long enough."
    else:
        note = "The action is at least this: the vacuum is stable, or as good as stable."
    source = "Hollik, Weiglein and Wittbrodt, arXiv:1812.04644"
    return Search("vacuum", status, "tunnelling action", action, long_lived, "", source, note)
