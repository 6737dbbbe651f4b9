"""File formats that more than one line writes."""
