"""The compiled match loop. An edit here, as under `sim/` or `agents/`, means a new compile."""
