"""What the chapters draw and say, and the running of notebooks."""
