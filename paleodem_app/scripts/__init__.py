"""What stands behind the scripts that replace the R programs."""
