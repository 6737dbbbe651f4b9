"""Inspecting an item's scans: collation, and the faults of an image that call for another scan."""
