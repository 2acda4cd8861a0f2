"""Files in and out. Read `records/__init__.py` first.

`tables` turns any file into named columns, and `maps` reads regions, masks and rasters. `surveys`,
`cameras` and `trapping` each read one form of field records, and `records` turns what they read
into a survey. `datasets.py` fetches published surveys, and `practice` makes up others.
"""
