"""Numbers from finished recordings: epochs and alarms, statistics, and a study. No HTML."""
