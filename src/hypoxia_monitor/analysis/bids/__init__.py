"""Exporting recordings as a BIDS data set, by default without codes, free text or dates."""
