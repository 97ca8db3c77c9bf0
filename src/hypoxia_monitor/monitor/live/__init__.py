"""The parts of one running session. The engine loop alone changes them."""
