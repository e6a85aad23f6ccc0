"""What the papers' algorithms stand on: arrays, validation, statuses and the user's objective."""
