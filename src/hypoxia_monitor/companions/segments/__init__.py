"""Alpha segments of whole studies."""
