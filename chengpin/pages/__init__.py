"""The page pipeline: a scan in, a page record out, and never the same scan twice."""
