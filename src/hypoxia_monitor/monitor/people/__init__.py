"""Whose the data is: filing sessions under subjects, and erasing either."""
