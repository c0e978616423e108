"""Prints PROJ's and xarray's answers for the rows of a transect's CSV.

Usage: transect_answers.py STORE CSV LON,LAT,LON,LAT
"""

import json
import sys

import numpy as np
import pandas as pd
import pyproj
import xarray as xr

store, csv, line = sys.argv[1:]
rows = pd.read_csv(csv)
lon, lat, end_lon, end_lat = map(float, line.split(","))
sphere = pyproj.Geod(a=6371000, b=6371000)
azimuth, _, length = sphere.inv(lon, lat, end_lon, end_lat)
count = len(rows)
lons, lats, _ = sphere.fwd([lon] * count, [lat] * count, [azimuth] * count, 1000 * rows.distance_km.values)

data = xr.open_zarr(store, chunks=None).temp
times = {f"{time.isoformat()}Z": index for index, time in enumerate(data.time.values)}
places = {"lon": rows.lon % 360, "lat": rows.lat, "depth": rows.depth}
data = data.isel(time=xr.DataArray([times[time] for time in rows.time], dims="row"))
values = data.sel({name: xr.DataArray(column.values, dims="row") for name, column in places.items()}, method="nearest")
answers = [[x, y, None if np.isnan(value) else float(value)] for x, y, value in zip(lons, lats, values.values)]
print(json.dumps({"kilometres": length / 1000, "rows": answers}))
