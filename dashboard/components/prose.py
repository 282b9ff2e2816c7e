"""Text with equations."""

from importlib.resources import files
from typing import ClassVar

import panel as pn
from panel.models.katex import KATEX_VERSION

from dashboard.components.assets import asset
from dashboard.components.base import SelfContained

# Panel's own sheet shows KaTeX's MathML, which needs a math font on the visitor's machine. KaTeX's
# sheet needs none. But Panel ships it without its fonts, so they are renamed, and Times serves.
_KATEX = files("panel") / f"dist/bundled/katex/katex@{KATEX_VERSION}/dist/katex.min.css"


class Prose(SelfContained, pn.pane.LaTeX):
    """HTML, with TeX between dollars."""

    priority = False  # Panel must not choose it for anyone else's text
    _stylesheets: ClassVar = [
        _KATEX.read_text("utf-8").replace("KaTeX_", "No_"),
        asset("prose.css"),
    ]
