"""From rows of cells to each asset's series of prices, returns or observations.

`_assets.read_sheet` is the way in. It finds the layout from the first rows, chooses the
columns of times, symbols and values, reads those, and splits their rows by asset.
"""
