"""Live EEG monitor with a pre-syncope alarm for hypoxia research."""
