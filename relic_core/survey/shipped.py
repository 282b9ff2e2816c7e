"""The survey of the paper's Table 2 that comes with the package."""

from importlib import resources

import pandas as pd

from relic_core.survey.storage import load_scan

FILE_NAME = "paper_survey.parquet"


def paper_survey() -> pd.DataFrame:
    """The 14,361 models of `scan("all", seed=1997)`, computed in advance."""
    return load_scan((resources.files("relic_core.survey") / FILE_NAME).read_bytes())
