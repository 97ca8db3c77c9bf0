"""Phase locking of the EEG to a train of flashes (Dick and Glazov 2021)."""
