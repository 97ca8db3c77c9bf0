"""Live EEG monitor with a pre-syncope alarm for hypoxia research.

The names in `__all__` are the public API, and all else is internal. Each is imported at its first
use, since the command line must start without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hypoxia_monitor.analysis.companions.companion_functions import (
        alpha_segments,
        photic_synchronisation,
        slow_wave_coupling,
    )
    from hypoxia_monitor.analysis.companions.findings import Findings
    from hypoxia_monitor.analysis.offline.recording_analysis import Analysis
    from hypoxia_monitor.analysis.python_events import Event
    from hypoxia_monitor.analysis.python_functions import analyze, parameters
    from hypoxia_monitor.analysis.python_monitor import Monitor
    from hypoxia_monitor.analysis.reports.history.history_report import history_report
    from hypoxia_monitor.analysis.reports.session.session_report import session_report
    from hypoxia_monitor.analysis.reports.sheets import Report
    from hypoxia_monitor.analysis.study.study_result import Study, study
    from hypoxia_monitor.core.errors import InputError
    from hypoxia_monitor.core.indices.structure import Parameters
else:
    # Hidden from type checkers, to whom it would make any misspelt name valid.
    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


__all__ = [
    "Analysis",
    "Event",
    "Findings",
    "InputError",
    "Monitor",
    "Parameters",
    "Report",
    "Study",
    "alpha_segments",
    "analyze",
    "history_report",
    "parameters",
    "photic_synchronisation",
    "session_report",
    "slow_wave_coupling",
    "study",
]

_MODULE_OF = {
    "Analysis": "analysis.offline.recording_analysis",
    "Event": "analysis.python_events",
    "Findings": "analysis.companions.findings",
    "InputError": "core.errors",
    "Monitor": "analysis.python_monitor",
    "Parameters": "core.indices.structure",
    "Report": "analysis.reports.sheets",
    "Study": "analysis.study.study_result",
    "alpha_segments": "analysis.companions.companion_functions",
    "analyze": "analysis.python_functions",
    "history_report": "analysis.reports.history.history_report",
    "parameters": "analysis.python_functions",
    "photic_synchronisation": "analysis.companions.companion_functions",
    "session_report": "analysis.reports.session.session_report",
    "slow_wave_coupling": "analysis.companions.companion_functions",
    "study": "analysis.study.study_result",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
