"""The code behind run.py. It runs before anything is installed: standard library only."""
