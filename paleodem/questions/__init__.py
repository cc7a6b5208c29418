"""What can be asked of a posterior, beyond the share of each class."""
