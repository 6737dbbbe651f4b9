"""Reading what people hand in: scans, job files and catalogues."""
