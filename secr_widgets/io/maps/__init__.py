"""Regions, masks and covariates from maps, and layouts and surfaces back to them.

Read `regions.py` first, then `layers.py`. They open files through `vectors` and `rasters`.
"""
