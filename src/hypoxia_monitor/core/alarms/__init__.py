"""Kinds of alarm, and the state machine that latches and silences them."""
