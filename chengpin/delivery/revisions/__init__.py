"""Publishing a delivery as a numbered revision, reporting on it, and pruning old ones."""
