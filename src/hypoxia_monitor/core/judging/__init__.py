"""From clean steps to alarm conditions: signal quality, the guard and calibration."""
