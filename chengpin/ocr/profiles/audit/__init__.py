"""The last rescorer of every profile: it holds what was read against the marks on the scan."""
