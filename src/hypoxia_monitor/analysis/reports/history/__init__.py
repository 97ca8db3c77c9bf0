"""The report on one person over many recordings (Trifonov and Panasevich 2022)."""

from hypoxia_monitor.analysis.reports.history.history_report import history_report

__all__ = ["history_report"]
