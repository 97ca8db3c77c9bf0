"""Live EEG monitor with a pre-syncope alarm for hypoxia research.

The names in `__all__` are the public API, and all else is internal. Each is imported at its first
use, since the command line must start without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hypoxia_monitor.api.library import analyze, parameters
    from hypoxia_monitor.core.errors import InputError
    from hypoxia_monitor.core.structure import Parameters
    from hypoxia_monitor.monitor.offline import Analysis
else:
    # Hidden from type checkers, to whom it would make any misspelt name valid.
    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


__all__ = ["Analysis", "InputError", "Parameters", "analyze", "parameters"]

_MODULE_OF = {
    "Analysis": "monitor.offline",
    "InputError": "core.errors",
    "Parameters": "core.structure",
    "analyze": "api.library",
    "parameters": "api.library",
}


def __dir__() -> list[str]:
    return __all__
