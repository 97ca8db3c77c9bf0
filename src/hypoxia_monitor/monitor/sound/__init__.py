"""Sounding alarms on the monitor's own computer, when no dashboard can."""
