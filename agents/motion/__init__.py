"""How a robot gets somewhere: trajectories, obstacles and path planning."""
