"""Setting up a computer whose operator will never open a terminal."""
