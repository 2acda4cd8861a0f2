"""From bytes to named columns, knowing nothing of what they mean; and tables back to files.

Read in this order: `sources` (bytes to text), `tokens` (text to rows), `cells` (rows, sheets and
DataFrames as one `Table`), then `columns`, which finds those that the `forms` name.
"""
