"""Recordings on disk, in every format, behind one reader."""
