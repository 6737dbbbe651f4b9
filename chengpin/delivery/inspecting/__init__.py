"""Inspection of a job: in every run, and by itself at scanning time."""
