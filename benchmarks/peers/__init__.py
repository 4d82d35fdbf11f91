"""Other simulators, measured in a virtual environment of their own.

Each `*_speed.py` runs under that environment's Python, imports nothing of ours, and prints one
JSON object: case name to simulated seconds per CPU second.
"""
