"""The site's IIIF: Presentation 3 manifests over level-0 images, all static files."""
