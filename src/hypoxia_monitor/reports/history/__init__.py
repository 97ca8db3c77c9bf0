"""The report on one person over many recordings (Trifonov and Panasevich 2022)."""
