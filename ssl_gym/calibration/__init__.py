"""Fitting the simulator's settings to recordings of a real ball and real robots."""
