"""Slow-wave coupling of whole studies."""
