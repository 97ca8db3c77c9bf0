"""The data folder: its database, and the threads that write to it."""
