"""Serves an xarray object as a Zarr store. Only this subpackage imports xarray and NumPy."""
