"""View xarray objects, raster files and URLs on a map in a notebook."""

from importlib.metadata import version

from ._widget import Click, Viewer, view

__all__ = ["Click", "Viewer", "view"]
__version__ = version("rasterlens")
