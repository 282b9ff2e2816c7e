"""The colours and sizes that every plot shares.

The hues are those of Okabe and Ito, which stay distinct for colour-blind readers.
"""

from types import MappingProxyType

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
YELLOW = "#F0E442"

INK = "#16202E"
MUTED = "#5B6778"
FAINT = "#A9B2BF"
GRID = "#EAEDF2"
UNPHYSICAL = "#C5CAD3"

WITH_COANNIHILATIONS = BLUE
WITHOUT_COANNIHILATIONS = VERMILION
CATEGORIES = (ORANGE, GREEN, PURPLE, SKY, "#7A5C00")
COMPOSITION = MappingProxyType({"higgsino": BLUE, "mixed": ORANGE, "gaugino": PURPLE})

# The range of Ωh² that Edsjö and Gondolo call cosmologically interesting, and Planck's value.
BAND = (0.025, 1.0)
MEASURED = 0.120
BAND_COLOUR = GREEN
BAND_ALPHA = 0.10

WIDTH, HEIGHT = 520, 380  # pixels, of one panel in a notebook
POINT_SIZE = 3
POINT_ALPHA = 0.55
LINE_WIDTH = 2.5
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
