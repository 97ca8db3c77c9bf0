"""What `analyze` does: many files in, a folder of tables for each and one summary out."""
