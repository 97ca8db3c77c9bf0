"""Looking back at a session: its log as corrected, and making corrections."""
