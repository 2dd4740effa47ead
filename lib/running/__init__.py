"""Running notebooks through papermill: one of them, the whole book, or a sweep on Dask."""
