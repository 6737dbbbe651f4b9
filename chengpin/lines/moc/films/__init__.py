"""Audio-visual publications: 2.2, 2.3, 3.2 and 5.2."""
