"""What every part needs: errors, limits, progress, workers, facts of text, and stored documents."""
