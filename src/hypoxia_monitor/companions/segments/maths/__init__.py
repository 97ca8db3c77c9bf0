"""Quasi-stationary segments of the alpha rhythm (Kaplan et al. 2002)."""
