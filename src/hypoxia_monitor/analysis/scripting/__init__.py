"""For Python callers: the checks of their arguments, `parameters` and `Monitor`."""
