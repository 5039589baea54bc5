"""From the text of cells to numbers, times and the meaning of labels."""
