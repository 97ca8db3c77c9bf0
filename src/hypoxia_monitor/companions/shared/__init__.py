"""What the three companion analyses share, from recordings to tables and reports."""
