"""From raw blocks to clean one-second steps: stamps, gaps, scale, resampling and filtering."""
