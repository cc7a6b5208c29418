"""What the estimate was made from, and by which method."""
