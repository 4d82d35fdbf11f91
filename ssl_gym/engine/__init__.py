"""The kernel and its Python side: settings, the batch, statistics, rewind and what-if."""
