"""What can be asked of a finished estimate: one folder for each question, behind `section.py`."""
