"""What people touch: the commands, the web service with its dashboard, reports and exports."""
