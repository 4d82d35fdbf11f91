"""What one robot can do. A skill writes the robot's Order."""
