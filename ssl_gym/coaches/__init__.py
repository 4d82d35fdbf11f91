"""Whatever picks plays: the COACH strings, and trained policies."""
