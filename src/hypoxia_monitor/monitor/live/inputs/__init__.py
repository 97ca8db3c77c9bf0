"""The LSL streams that a session reads: its EEG, its markers and its vital signs."""
