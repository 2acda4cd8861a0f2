"""What every layer shares: errors and argument checks, array types, limits and display.

Read `validation.py` first: each message for bad input starts there.
"""
