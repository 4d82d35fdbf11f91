"""Following a match that is played elsewhere, in another simulator or in a log.

Tracked frames take the place of motion. The referee and the statistics then work as they do on our
own World, a few ticks behind, because only what the ball does next tells what a touch was.
"""
