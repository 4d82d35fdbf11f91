"""Whatever picks plays: COACH strings, trained policies and users' own Python."""
