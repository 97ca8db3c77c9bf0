"""Live EEG monitor with a pre-syncope alarm for hypoxia research.

The names in `__all__` are the public API, and all else is internal. Each is imported at its first
use, since the command line must start without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hypoxia_monitor.analysis.scripting.single_epoch import parameters
    from hypoxia_monitor.analysis.scripting.stream_events import Event
    from hypoxia_monitor.analysis.scripting.stream_monitor import Monitor
    from hypoxia_monitor.companions.coupling.slow_wave_coupling import slow_wave_coupling
    from hypoxia_monitor.companions.photic.photic_synchronisation import photic_synchronisation
    from hypoxia_monitor.companions.segments.alpha_segments import alpha_segments
    from hypoxia_monitor.companions.shared.findings import Findings
    from hypoxia_monitor.core.errors import InputError
    from hypoxia_monitor.core.indices.structure import Parameters
    from hypoxia_monitor.reports.history.history_report import history_report
    from hypoxia_monitor.reports.report import Report
    from hypoxia_monitor.reports.session.analysis_result import Analysis, analyze
    from hypoxia_monitor.reports.session.session_report import session_report
    from hypoxia_monitor.reports.study.study_result import Study, study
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
    "Analysis": "reports.session.analysis_result",
    "Event": "analysis.scripting.stream_events",
    "Findings": "companions.shared.findings",
    "InputError": "core.errors",
    "Monitor": "analysis.scripting.stream_monitor",
    "Parameters": "core.indices.structure",
    "Report": "reports.report",
    "Study": "reports.study.study_result",
    "alpha_segments": "companions.segments.alpha_segments",
    "analyze": "reports.session.analysis_result",
    "history_report": "reports.history.history_report",
    "parameters": "analysis.scripting.single_epoch",
    "photic_synchronisation": "companions.photic.photic_synchronisation",
    "session_report": "reports.session.session_report",
    "slow_wave_coupling": "companions.coupling.slow_wave_coupling",
    "study": "reports.study.study_result",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
