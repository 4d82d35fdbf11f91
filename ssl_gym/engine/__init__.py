"""The compiled match loop that joins the simulator and two teams, and the batch that runs it."""
