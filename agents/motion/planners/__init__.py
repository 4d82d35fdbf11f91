"""The path planners that a team can choose from. `choice.plan_path` is their one interface."""
