"""What every other folder needs: arrays, checks, errors, language, progress."""
