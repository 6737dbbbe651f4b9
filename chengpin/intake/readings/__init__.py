"""Readings that another OCR program left beside the scans: ALTO, PAGE, hOCR and PaddleOCR's JSON."""
