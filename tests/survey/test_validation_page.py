"""docs/validation.md shows what the code computes. `python -m validation` renews it."""

import re

import pytest

from validation.__main__ import PAGE, TABLES
from validation.markdown import fill

NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?%?")
TEXT = PAGE.read_text(encoding="utf-8")
SHOWN = dict(re.findall(r"<!-- computed: (\w+) -->\n\n(.*?)\n<!-- end -->", TEXT, re.DOTALL))


def value(text):
    return float(text.replace(",", "").rstrip("%")) / (100 if text.endswith("%") else 1)


def test_every_table_has_its_place():
    assert SHOWN.keys() == TABLES.keys()
    assert fill(TEXT, {name: lambda name=name: SHOWN[name] for name in SHOWN}) == TEXT


@pytest.mark.parametrize("name", TABLES)
def test_the_page_is_current(name):
    # Two digits are printed, and the last may round either way. A difference between two
    # programs may also move by our rtol.
    fresh, shown = (NUMBER.findall(table) for table in (TABLES[name](), SHOWN[name]))
    assert list(map(value, shown)) == pytest.approx(list(map(value, fresh)), rel=0.1, abs=1e-3)
