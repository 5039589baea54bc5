"""The command: its arguments, the analysis and the report."""
