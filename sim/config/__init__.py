"""What users write: settings and scenarios, checked before anything reaches compiled code."""
