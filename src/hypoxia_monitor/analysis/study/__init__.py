"""What `study` does: many people in, their groups and the alarm's record out."""
