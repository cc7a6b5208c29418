"""The console, the files and the JSON."""
