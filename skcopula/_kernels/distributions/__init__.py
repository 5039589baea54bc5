"""The normal and Student-t laws, plain or skewed, of one or two variables."""
