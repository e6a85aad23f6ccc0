"""What every other room uses: arrays, validation, statuses, the user's objective and text tables."""
