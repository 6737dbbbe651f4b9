"""Marks that the recogniser drops or miscounts, and that are plain from the shape of their ink."""
