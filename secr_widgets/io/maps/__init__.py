"""Regions and masks from files. Read `regions.py` first."""
