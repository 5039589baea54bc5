"""Simulated returns and risk measures."""
