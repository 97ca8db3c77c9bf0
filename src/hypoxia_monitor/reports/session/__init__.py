"""The report on one session or recording."""
