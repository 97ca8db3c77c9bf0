"""Signals to rehearse with: made up or read from a file, spoilt on request, sent over LSL."""
