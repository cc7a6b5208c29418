"""Take the settings from a user's R program, without R and without running anything."""
