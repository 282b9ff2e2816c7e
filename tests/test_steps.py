"""Calculations that take their steps in turn."""

import pandas as pd

import relic_core as rc
from relic_core.searches import jets
from relic_core.support.steps import finished, in_turns

MODEL = rc.Model(400, 300, 10, 800, 2000, a_t=3000, physics="modern")


def test_each_takes_one_step_at_a_time_and_the_results_keep_their_order():
    taken = []

    def spelling(word):
        for letter in word:
            taken.append(letter)
            yield
        return word

    assert in_turns(map(spelling, ["abc", "", "xy"])) == ["abc", "", "xy"]
    assert "".join(taken) == "axbyc"
    assert finished(spelling("abc")) == "abc"


def test_a_row_does_not_depend_on_those_beside_it(monkeypatch):
    """Not even if one is unphysical, and another fails halfway through its checks."""
    stop = jets.stop
    monkeypatch.setattr(jets, "stop", lambda lhc: 1 / 0 if lhc.spectrum.mu == 500 else stop(lhc))
    models = [MODEL, MODEL.replace(m0=10), MODEL.replace(mu=500), MODEL.replace(m2=3000)]
    together = rc.tabulate(models)
    assert list(together.status[1:3]) == ["unphysical", "failed"]
    alone = pd.concat([rc.tabulate([model]) for model in models], ignore_index=True)
    pd.testing.assert_frame_equal(together, alone, check_exact=True)
