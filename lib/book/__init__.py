"""What the chapters draw and say: figures, tables, computed prose and the verdict."""
