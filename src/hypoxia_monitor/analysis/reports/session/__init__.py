"""The report on one session or recording."""

from hypoxia_monitor.analysis.reports.session.session_report import session_report

__all__ = ["session_report"]
