"""What every part needs: errors, messages, limits, progress, workers, facts of text, and stored documents."""
