"""Recordings and small tables saved as text."""
