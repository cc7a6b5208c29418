"""The code behind estimation1.py and estimation2.py, the scripts that replace the R programs."""
