"""From a broker's or a fund's export to the amount that is held of each asset.

`_book.read_holdings` is the way in. `_file` reads the rows, `_tables` finds the tables
among them, `_columns` tells what each column holds, and `_positions` what each row is.
`_matching` finds the prices of a name, and `_currencies` checks that values add up.
"""
