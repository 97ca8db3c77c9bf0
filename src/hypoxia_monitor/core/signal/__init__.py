"""What a source delivers: blocks of samples, their sites and units, and markers."""
