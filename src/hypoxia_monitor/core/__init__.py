"""The indices and the alarm, as pure computation that touches no file, thread or clock."""
