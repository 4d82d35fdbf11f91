"""The referee: the league's rules as a state machine that gives the league's own commands."""
