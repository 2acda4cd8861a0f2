"""What a survey is made of: detectors and searched shapes, regions, masks and sessions.

Read `session.py` first. A `Survey` is one or more sessions.
"""
