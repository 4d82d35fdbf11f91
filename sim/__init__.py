"""The world: Commands in, next tick out."""
