"""What matches showed: results with their intervals, tables, and the analysis of recordings."""
