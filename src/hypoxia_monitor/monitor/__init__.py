"""The running service, and the files that it reads and writes."""
