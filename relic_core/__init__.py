"""The neutralino relic density with all neutralino and chargino coannihilations.

After Edsjö and Gondolo, Phys. Rev. D 56 (1997) 1879. Masses and temperatures are in GeV.
"""

import lazy_loader

from relic_core.support.collector import collector_paused

# The public names stand in `__init__.pyi`. Each is imported on first use, since pandas alone takes
# as long to import as the engine.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = collector_paused()(_load)
