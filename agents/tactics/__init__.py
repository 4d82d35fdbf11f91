"""One robot's job over time. A tactic picks skills."""
