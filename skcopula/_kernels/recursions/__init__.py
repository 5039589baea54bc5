"""States that each row moves: variances, dependence and the weights of a pool."""
