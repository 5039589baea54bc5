"""The weighted, censored likelihood and its global maximum, for any family."""
