"""Work on finished recordings: tables, statistics, reports and the companion analyses."""
