"""The reference tables in tests/data, and the models they describe."""

import csv
from pathlib import Path

from relic_core.model.parameters import Model

DATA = Path(__file__).parent / "data"


def read_table(name):
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))


def model_of(row):
    m0 = float(row["m0"])
    return Model(
        **{name: float(row[name]) for name in ("mu", "m2", "tan_beta", "m_a", "m0")},
        a_b=float(row["a_b_over_m0"]) * m0,
        a_t=float(row["a_t_over_m0"]) * m0,
        m1=float(row["m1"]) if row["m1"] else None,
    )


ROWS = {row["id"]: row for row in read_table("models.csv")}
MODELS = {name: model_of(row) for name, row in ROWS.items()}
