"""Preparing scans. pyvips makes every image that is delivered; NumPy and OpenCV only measure."""
