"""Plumbing that says nothing about codes: argument checks, files, threads and compilation."""
