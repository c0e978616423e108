"""Writes test/fixtures/overlays: fields with known contours and directions, with answers from contourpy and PROJ.

Run it from the repository's root with a Python that has xarray, netCDF4, pyproj, contourpy and eccodes.
"""

import json
from pathlib import Path

import contourpy
import eccodes
import numpy as np
import xarray as xr
from pyproj import CRS, Geod, Proj, Transformer

FOLDER = Path("test/fixtures/overlays")
# The tests' screen, and the places on it at which the viewer draws an arrow.
WIDTH, HEIGHT = 468, 324
ARROWS = [(x, y) for y in range(18, HEIGHT, 72) for x in range(18, WIDTH, 72)]
GEOD = Geod(ellps="WGS84")
LON = {"standard_name": "longitude", "units": "degrees_east"}
LAT = {"standard_name": "latitude", "units": "degrees_north"}


def save(dataset, name):
    dataset.to_netcdf(FOLDER / name, format="NETCDF3_CLASSIC")


class Screen:
    """A view of the map on a unit sphere. At zoom 0 the equator is 512 pixels long."""

    def __init__(self, view, zoom, lat, lon):
        self.keys = f"view={view}&map={zoom}/{lat}/{lon}"
        name = {"mercator": "merc", "globe": f"ortho +lat_0={lat}", "equal-earth": "eqearth", "lonlat": "eqc"}[view]
        self.proj = Proj(f"+proj={name} +lon_0={lon} +R=1")
        self.scale = 512 * 2**zoom / (2 * np.pi if view == "globe" else 4 * self.proj(lon + 90, 0)[0])
        self.centre = self.proj(lon, lat)

    def project(self, lon, lat):
        x, y = self.proj(lon, lat)
        return WIDTH / 2 + (x - self.centre[0]) * self.scale, HEIGHT / 2 - (y - self.centre[1]) * self.scale

    def unproject(self, x, y):
        east, north = (x - WIDTH / 2) / self.scale, (HEIGHT / 2 - y) / self.scale
        place = self.proj(self.centre[0] + east, self.centre[1] + north, inverse=True)
        is_on_map = np.allclose(self.project(*place), (x, y), atol=0.01)
        return place if is_on_map else None


def write_hills():
    """A global field from 0 to 360 degrees east, with a hole. Its cells are 10 degrees wide."""
    lon, lat = np.arange(5, 360, 10.0), np.arange(85, -90, -10.0)
    x, y = np.meshgrid(np.radians(lon), np.radians(lat))
    height = (100 * np.sin(y) + 30 * np.cos(y) * np.sin(2 * x + 1)).astype("f4")
    height[8:10, 20] = np.nan
    times = np.array(["2020-01-01", "2020-01-02"], "M8[ns]")
    values = (("time", "lat", "lon"), np.stack([height, height + 1000]), {"units": "m"})
    save(xr.Dataset({"height": values}, {"time": times, "lat": ("lat", lat, LAT), "lon": ("lon", lon, LON)}), "hills.nc")

    # contourpy joins its vertices with straight lines. Bilinear contours curve within a cell, so cells are cut up first.
    def refine(cells):
        closed = xr.DataArray(np.c_[cells, cells[:, :1]], [("lat", lat), ("lon", np.r_[lon, 365])]).sortby("lat")
        return closed.interp(lat=np.linspace(-85, 85, 171), lon=np.linspace(5, 365, 361))

    fine, is_missing = refine(np.nan_to_num(height)), refine(np.isnan(height) * 1.0) > 1e-6
    generator = contourpy.contour_generator(fine.lon, fine.lat, np.ma.array(fine, mask=is_missing), corner_mask=False)
    corners = np.array([[195, 215, 215, 195, 195], [15, 15, -15, -15, 15]], float)
    answers = []
    for screen in [Screen("mercator", 1, 0, 180), Screen("mercator", 3, 0, 0), Screen("globe", 1, 35, -170)]:
        lines = []
        for level in [-40, 0, 20, 60]:
            for line in generator.lines(level):
                points = np.transpose(screen.project(*line.T))
                is_shown = np.all((points > -30) & (points < [WIDTH + 30, HEIGHT + 30]), axis=1)
                runs = np.split(np.arange(len(points)), np.flatnonzero(np.diff(is_shown)) + 1)
                lines += [points[run].round(1).ravel().tolist() for run in runs if is_shown[run[0]] and len(run) > 1]
        hole = np.transpose(screen.project(*corners)).round(1).ravel().tolist()
        answers.append({"keys": screen.keys, "lines": lines, "hole": hole})
    return answers


def list_directions(screen, step):
    """Returns each arrow's place, and its degrees clockwise from up. `step` moves a place a little way downwind."""
    arrows = []
    for x, y in ARROWS:
        place = screen.unproject(x, y)
        ahead = step(*place) if place else None
        if ahead:
            to_x, to_y = screen.project(*ahead)
            arrows.append([x, y, round(float(np.degrees(np.arctan2(to_x - x, y - to_y))), 2)])
    return arrows


def step_on_earth(u, v):
    return lambda lon, lat: GEOD.fwd(lon, lat, np.degrees(np.arctan2(u, v)), 100)[:2]


def step_on_grid(crs, u, v, limit, size=10):
    """The grid reaches `limit` from its origin. A rotated pole's degrees of longitude shrink with its latitude."""
    to_grid = Transformer.from_crs(crs.source_crs or crs.geodetic_crs, crs, always_xy=True)

    def step(lon, lat):
        x, y = to_grid.transform(lon, lat)
        stretch = 1 / np.cos(np.radians(y)) if crs.is_geographic else 1
        if max(abs(x), abs(y)) < limit:
            return to_grid.transform(x + u * size * stretch, y + v * size, direction="INVERSE")

    return step


def create_components(dims, shape, pairs, **attributes):
    """Returns constant components of 6 and 8 m/s, for each pair of names and standard names."""
    variables = {}
    for names, standard_names in pairs:
        for name, standard_name, value in zip(names, standard_names, [6, 8]):
            stated = {"standard_name": standard_name} if standard_name else {}
            variables[name] = (dims, np.full(shape, value, "f4"), {"units": "m s-1", **stated, **attributes})
    return variables


def write_projected(name, crs, axes, centres, pairs, **more):
    (y_name, y_attributes), (x_name, x_attributes) = axes
    variables = create_components((y_name, x_name), (len(centres),) * 2, pairs, grid_mapping="crs")
    coordinates = {y_name: (y_name, centres[::-1], y_attributes), x_name: (x_name, centres, x_attributes)}
    save(xr.Dataset({**variables, **more, "crs": ((), np.int32(0), crs.to_cf())}, coordinates), name)


def write_wrf(crs):
    """U and V are staggered. U is 6 m/s, and the attributes are those that WRF writes."""
    to_lon_lat = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    centres, edges = np.arange(-11, 12, 2) * 2e5, np.arange(-12, 13, 2) * 2e5
    dataset = xr.Dataset()
    for name, stagger, xs, ys, value in [("U", "X", edges, centres, 6), ("V", "Y", centres, edges, 8)]:
        dims = ("south_north" + "_stag" * (stagger == "Y"), "west_east" + "_stag" * (stagger == "X"))
        lon, lat = to_lon_lat.transform(*np.meshgrid(xs, ys))
        dataset[f"XLONG_{name}"] = (dims, lon.astype("f4"), {"units": "degree_east"})
        dataset[f"XLAT_{name}"] = (dims, lat.astype("f4"), {"units": "degree_north"})
        attributes = {"units": "m s-1", "stagger": stagger, "coordinates": f"XLONG_{name} XLAT_{name}"}
        dataset[name] = (dims, np.full(lon.shape, value, "f4"), attributes)
        # These grow along the grid's axes, so each is wrong by 1 if it is read on the other's grid.
        ramp = np.meshgrid(xs, ys)[stagger == "Y"] / 2e5
        dataset[f"{name}_ramp"] = (dims, ramp.astype("f4"), attributes)
    save(dataset, "wrf.nc")


def write_grib(crs):
    """A Lambert grid whose flag says that the winds are relative to it."""
    lon, lat = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(-22e5, -22e5)
    keys = {
        **{"gridDefinitionTemplateNumber": 30, "shapeOfTheEarth": 6, "Nx": 12, "Ny": 12, "numberOfDataPoints": 144},
        **{"latitudeOfFirstGridPointInDegrees": lat, "longitudeOfFirstGridPointInDegrees": lon % 360},
        **{"LaDInDegrees": 45, "LoVInDegrees": 260, "Latin1InDegrees": 30, "Latin2InDegrees": 60},
        **{"DxInMetres": 4e5, "DyInMetres": 4e5, "jScansPositively": 1, "resolutionAndComponentFlags": 8},
    }
    with open(FOLDER / "lambert.grib2", "wb") as file:
        for name, value in [("u", 6), ("v", 8)]:
            message = eccodes.codes_grib_new_from_samples("regular_ll_pl_grib2")
            for key, setting in {**keys, "shortName": name}.items():
                eccodes.codes_set(message, key, setting)
            eccodes.codes_set_values(message, np.full(144, float(value)))
            eccodes.codes_write(message, file)


def write_turning():
    """The flow is towards 0 and 90 degrees at the first date's two levels, and 180 and 270 at the second's."""
    bearings = np.radians([[0, 90], [180, 270]])[:, :, None, None] + np.zeros((3, 4))
    days = np.array(["2020-01-01", "2020-01-02", "2020-01-03"], "M8[ns]")
    dims = ("time", "level", "lat", "lon")
    variables = {"u": (dims, np.sin(bearings)), "v": (dims, np.cos(bearings))}
    variables["later"] = (("valid_time", "lat", "lon"), np.arange(24.0).reshape(2, 3, 4))
    coordinates = {"time": days[:2], "valid_time": days[1:], "level": ("level", [850.0, 500.0], {"units": "hPa"})}
    places = {"lat": ("lat", [-40.0, 0, 40], LAT), "lon": ("lon", [-60.0, -20, 20, 60], LON)}
    save(xr.Dataset(variables, {**coordinates, **places}), "turning.nc")


def write_winds():
    earth, grid = (("u", "v"), ("eastward_wind", "northward_wind")), (("along", "across"), ("x_wind", "y_wind"))
    lon, lat = np.arange(0, 360, 20.0), np.arange(-90, 91, 20.0)
    variables = create_components(("lat", "lon"), (len(lat), len(lon)), [earth])
    save(xr.Dataset(variables, {"lat": ("lat", lat, LAT), "lon": ("lon", lon, LON)}), "global.nc")

    polar = CRS("EPSG:3413")
    axes = [(name, {"standard_name": f"projection_{name}_coordinate", "units": "m"}) for name in "yx"]
    centres = np.arange(-7, 8, 2) * 4e5
    # u and v are the same steady flow across the pole as the components along the grid. Its x is east at 45 degrees west.
    turn = np.radians(Proj(polar)(*np.meshgrid(centres, centres[::-1]), inverse=True)[0] + 45)
    flow = 6 * np.cos(turn) + 8 * np.sin(turn), 8 * np.cos(turn) - 6 * np.sin(turn)
    attributes = [{"units": "m s-1", "standard_name": name, "grid_mapping": "crs"} for name in earth[1]]
    steady = {name: (("y", "x"), flow[at].astype("f4"), attributes[at]) for at, name in enumerate("uv")}
    write_projected("polar.nc", polar, axes, centres, [grid, (("a", "b"), ("", ""))], **steady)

    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162}
    rotated = CRS.from_cf({"grid_mapping_name": "rotated_latitude_longitude", **pole})
    axes = [(f"r{name[:3]}", {"standard_name": f"grid_{name}", "units": "degrees"}) for name in ["latitude", "longitude"]]
    pair = (("u", "v"), ("grid_eastward_wind", "grid_northward_wind"))
    write_projected("rotated.nc", rotated, axes, np.arange(-7, 8, 2) * 4.0, [pair])

    lambert = CRS("+proj=lcc +lat_1=30 +lat_2=60 +lat_0=45 +lon_0=-100 +R=6371229")
    write_wrf(lambert)
    write_grib(lambert)

    arctic, america = Screen("globe", 2.5, 80, 100), Screen("mercator", 2.5, 45, -100)
    polar_step = step_on_grid(polar, 6, 8, 31e5)
    cases = [
        ("global.nc", "u,v", Screen("mercator", 0, 20, 180), step_on_earth(6, 8)),
        ("global.nc", "u,v", Screen("globe", 1.5, -70, 30), step_on_earth(6, 8)),
        ("polar.nc", "u,v", arctic, polar_step),
        ("polar.nc", "u,v", Screen("globe", 5, 89.9, 10), polar_step),
        ("global.nc", "u,v", Screen("equal-earth", 0, 0, 0), step_on_earth(6, 8)),
        ("global.nc", "u,v", Screen("lonlat", 1, 30, 0), step_on_earth(6, 8)),
        ("polar.nc", "along,across", arctic, polar_step),
        ("polar.nc", "along,across", Screen("mercator", 0.5, 72, 180), polar_step),
        ("rotated.nc", "u,v", Screen("mercator", 2, 50, 18), step_on_grid(rotated, 6, 8, 31, 1e-4)),
        ("wrf.nc", "U,V", america, step_on_grid(lambert, 6, 8, 21e5)),
        ("lambert.grib2", "u,v", america, step_on_grid(lambert, 6, 8, 21e5)),
    ]
    return [
        {"file": file, "keys": f"vectors={pair}&{screen.keys}", "arrows": list_directions(screen, step)}
        for file, pair, screen, step in cases
    ]


FOLDER.mkdir(parents=True, exist_ok=True)
write_turning()
answers = {"contours": write_hills(), "vectors": write_winds()}
(FOLDER / "answers.json").write_text(json.dumps(answers, separators=(",", ":")) + "\n")
