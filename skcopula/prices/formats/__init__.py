"""From the bytes of a file to rows of cells: CSV, Excel, Parquet and archives.

`_files.open_sheets` is the way in. Nothing here knows what the table is about.
"""
