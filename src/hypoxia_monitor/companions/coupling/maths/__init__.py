"""Spectra, coherence and directed phase coupling of two channels (Kulminskiy et al. 2022)."""
