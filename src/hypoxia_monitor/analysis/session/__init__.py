"""What is derived from one recording's epochs, alarms and markers."""
