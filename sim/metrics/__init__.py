"""Match statistics, counted from what the ball did and never from what a team meant."""
