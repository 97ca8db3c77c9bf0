"""A recording put through the pipeline, with the results that a live monitor would have had."""
