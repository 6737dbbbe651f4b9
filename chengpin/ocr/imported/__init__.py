"""Another engine's reading in the place of ours."""
