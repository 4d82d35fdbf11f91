"""Reading the game: who gets to the ball, and where shots and passes are open."""
