"""Captures, detectors and usage, from tables or from R, and back to secr's text files.

Read `reading.py` first. It finds each session's detectors by `matching`, then builds `sessions`.
"""
