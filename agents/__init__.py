"""One team: a View and a play in, Commands out."""
