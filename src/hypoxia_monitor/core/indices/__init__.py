"""The structure function, and what the papers derive from it: Pt, Ps and the spectrum."""
