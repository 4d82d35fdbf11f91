"""The Gymnasium and PettingZoo environments, and `evaluate`."""
