"""Synthetic subjects, faults, and replay of files as LSL streams."""
