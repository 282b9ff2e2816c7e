"""The generated processes against Table 1 of Edsjö and Gondolo (1997)."""

import numpy as np
import pytest

from relic_core.annihilation.diagrams import INITIAL_PAIRS, processes
from relic_core.interactions.fields import mass_eigenstates
from relic_core.interactions.lookup import coupling_values, is_allowed
from relic_core.interactions.vertices import VERTICES
from relic_core.model.masses import mass_spectrum
from tests.reference import MODELS

# Final states, and what is exchanged: n, c and f̃ for any neutralino, chargino or sfermion in the
# t or u channel, and the s-channel bosons by name. The table's t and u labels are loose.
UP, DOWN = ("u", "c", "t"), ("d", "s", "b")
LEPTONS, NEUTRINOS = ("e", "mu", "tau"), ("nu_e", "nu_mu", "nu_tau")


def pairs(first, second):
    return ", ".join(f"{a} {b}_bar" for a, b in zip(first, second, strict=True))


CHARGED_FERMIONS = pairs(*[UP + DOWN + LEPTONS] * 2)
TABLE_1 = {
    "nn": {
        "H H, H h, h h, A A, Z A, Z Z": "n H h",
        "H A, h A, Z H, Z h": "n A Z",
        "H+ H-, W+ W-": "c H h Z",
        "W+ H-, W- H+": "c H h A",
        CHARGED_FERMIONS: "f̃ H h A Z",
        pairs(NEUTRINOS, NEUTRINOS): "f̃ Z",
    },
    "+n": {
        "H+ H, H+ h, W+ H, W+ h": "n c H+ W+",
        "H+ A, W+ Z": "n c W+",
        "W+ A, Z H+": "n c H+",
        "gamma H+": "c H+",
        "W+ gamma": "c W+",
        pairs(UP + NEUTRINOS, DOWN + LEPTONS): "f̃ H+ W+",
    },
    "+-": {
        "H H, H h, h h, A A, Z A, Z Z": "c H h",
        "H A, h A, Z H, Z h": "c A Z",
        "H+ H-, W+ W-": "n H h Z gamma",
        "W+ H-, W- H+": "n H h A",  # the table prints a chargino, which charge forbids
        "gamma gamma, Z gamma": "c",
        CHARGED_FERMIONS: "f̃ H h A Z gamma",
        pairs(NEUTRINOS, NEUTRINOS): "f̃ Z",
    },
    "++": {"H+ H+, W+ H+, W+ W+": "n"},
}


GLUONS = ("g", "g")  # loop-induced, and zero in the paper's physics


def kind_of(diagram):
    if diagram.topology.is_s_channel:
        return diagram.exchanged
    return {"n": "n", "c": "c", "s": "f̃"}[diagram.exchanged[0]]


@pytest.mark.parametrize("pair", [pair for pair, _ in INITIAL_PAIRS], ids=" ".join)
def test_processes_are_those_of_table_1(pair):
    kind = "".join("n" if name[0] == "n" else name[-1] for name in pair)
    expected = {
        final: set(exchanged.split())
        for finals, exchanged in TABLE_1[kind].items()
        for final in finals.split(", ")
    }
    if pair == ("c1+", "c2-"):  # a photon does not change a chargino's kind
        del expected["gamma gamma"]
        expected = {final: exchanged - {"gamma"} for final, exchanged in expected.items()}
    generated = {
        " ".join(process.final): set(map(kind_of, process.diagrams))
        for process in processes()
        if process.initial == pair and process.final != GLUONS
    }
    assert generated == expected


def test_every_exchanged_state_is_summed():
    count = {(p.initial, p.final): len(p.diagrams) for p in processes()}
    assert count[("n1", "n2"), ("Z", "Z")] == 2 + 2 * 4
    assert count[("n1", "n2"), ("t", "t_bar")] == 4 + 2 * 2
    assert count[("c1+", "n3"), ("W+", "h")] == 2 + 4 + 2
    assert count[("c2+", "n1"), ("nu_tau", "tau_bar")] == 2 + 2 + 1


def test_pairs_cover_the_double_sum():
    """Eight states, less the pairs of opposite order or charge, make 64 terms."""
    assert sum(multiplicity for _, multiplicity in INITIAL_PAIRS) == 64


def test_selection_rules_drop_only_vanishing_couplings():
    values = coupling_values(mass_eigenstates(mass_spectrum(MODELS["all_open"])))
    entries = [(vertices.structure, legs) for vertices in VERTICES for legs in vertices.legs]
    dropped = [i for i, (kind, legs) in enumerate(entries) if legs and not is_allowed(kind, legs)]
    assert len(dropped) > 500
    assert np.abs(values[dropped]).max() < 1e-12
