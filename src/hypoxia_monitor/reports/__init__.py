"""Self-contained HTML pages and charts of the numbers that `analysis` gives."""
