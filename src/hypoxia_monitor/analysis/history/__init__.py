"""What is gathered from one person's recordings over many days."""
