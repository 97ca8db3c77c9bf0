"""The senders, clients and peer of the live benchmarks. All stay on loopback."""
