"""What is stored, asked for and sent, as validated models."""
