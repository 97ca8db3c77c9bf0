"""The three companion analyses, from recordings to tables and reports."""
