"""The live service: LSL, running sessions and their storage."""
