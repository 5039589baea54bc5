"""The model X = R + W: its margin, and the integrals over the common term R."""
