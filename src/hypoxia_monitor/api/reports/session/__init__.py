"""The report on one session or recording."""

from hypoxia_monitor.api.reports.session.report import session_report

__all__ = ["session_report"]
