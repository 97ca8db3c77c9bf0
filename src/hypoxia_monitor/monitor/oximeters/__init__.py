"""Oximeters on serial ports: their protocols, their ports, and reading them."""
