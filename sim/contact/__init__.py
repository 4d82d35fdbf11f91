"""What happens when things meet. Contacts are resolved geometrically, with no physics engine."""
