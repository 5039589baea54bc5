"""Time-varying fits and the choice of their bandwidth, for any family."""
