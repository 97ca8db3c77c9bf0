"""Heavy work for the dashboard, done in other processes so that it cannot delay an alarm."""
