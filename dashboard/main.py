"""Run by `panel serve dashboard`, once for each visitor."""

from dashboard.app import TITLE, page

page().servable(title=TITLE, location=False)
