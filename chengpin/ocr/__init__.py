"""From a scan to its page record, in stages, and never the same scan twice."""
