"""Lab Streaming Layer: finding, reading and publishing streams."""
