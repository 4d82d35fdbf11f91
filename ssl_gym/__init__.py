"""The Gymnasium environment and everything else that faces the user."""
