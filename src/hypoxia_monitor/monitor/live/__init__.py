"""Running sessions: from acquired samples to published events."""
