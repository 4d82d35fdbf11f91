"""A live match: sockets, tracking and the links to the robots."""
