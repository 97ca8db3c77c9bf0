"""Statistics of the parameters of many epochs: by phase, by state and over days."""
