"""Photic synchronisation of whole studies."""
