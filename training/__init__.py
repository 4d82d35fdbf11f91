"""Everything that needs torch: training, evaluation and export."""
