"""Self-contained HTML pages: the report, and what it shares with the lesson."""
