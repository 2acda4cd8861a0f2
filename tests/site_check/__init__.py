"""Check a built site: `python -m site_check FOLDER`. Read `__main__.py` first."""
