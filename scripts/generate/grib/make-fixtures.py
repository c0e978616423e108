"""Writes test/fixtures/grib, with answers from ecCodes, cfgrib, GDAL and PROJ.

Run it with a Python that has ecCodes 2.46, cfgrib, GDAL and pyproj:  python scripts/generate/grib/make-fixtures.py
"""

import itertools
import json
import struct
from pathlib import Path

import eccodes
import numpy as np
import pyproj
import xarray
from osgeo import gdal

gdal.UseExceptions()
FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/grib"
ROWS, COLUMNS = 4, 5
CELLS = np.arange(1.0, ROWS * COLUMNS + 1).reshape(ROWS, COLUMNS)
NEGATIVE_I, POSITIVE_J, CONSECUTIVE_J, ALTERNATING = 0x80, 0x40, 0x20, 0x10


def encode(sample, keys, values=CELLS):
    """Returns a message made from one of ecCodes' samples. The keys are set in order."""
    handle = eccodes.codes_grib_new_from_samples(sample)
    for key, value in keys.items():
        if value is None:
            eccodes.codes_set_missing(handle, key)
        else:
            (eccodes.codes_set_array if isinstance(value, list) else eccodes.codes_set)(handle, key, value)
    if values is not None:
        eccodes.codes_set(handle, "bitsPerValue", 16)
        eccodes.codes_set_values(handle, np.ravel(values))
    return eccodes.codes_get_message(handle)


def get(message, key, kind=None):
    return eccodes.codes_get(eccodes.codes_new_from_message(message), key, kind)


def locate(message):
    """Returns ecCodes' longitude, latitude and value for each point."""
    handle = eccodes.codes_new_from_message(message)
    return np.stack([eccodes.codes_get_array(handle, key) for key in ["longitudes", "latitudes", "values"]], axis=1)


def corner(name, lon, lat):
    return {f"latitudeOf{name}GridPointInDegrees": float(lat), f"longitudeOf{name}GridPointInDegrees": float(lon)}


def lon_lat(west, south, east, north):
    steps = {"iDirectionIncrementInDegrees": (east - west) % 360 / (COLUMNS - 1)}
    steps["jDirectionIncrementInDegrees"] = (north - south) / (ROWS - 1)
    return {"Ni": COLUMNS, "Nj": ROWS, **corner("First", west, south), **corner("Last", east, north), **steps}


# Grids. Each is defined with rows from south to north, which ecCodes places for every projection.

GAUSSIAN = list(eccodes.codes_get_gaussian_latitudes(16))
PLANE = {"Nx": COLUMNS, "Ny": ROWS, "DxInMetres": 300_000, "DyInMetres": 200_000}
CONE = {**PLANE, "LoVInDegrees": 262.5, "Latin1InDegrees": 33, "Latin2InDegrees": 45, **corner("First", 240, 25)}
POLE = {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 10}
MERCATOR = {"Ni": COLUMNS, "Nj": ROWS, "LaDInDegrees": 20, "DiInMetres": 300_000, "DjInMetres": 200_000}
POLAR = {**PLANE, "orientationOfTheGridInDegrees": 210}
GAUSSIAN_AREA = {"N": 16, **lon_lat(337.5, GAUSSIAN[9], 22.5, GAUSSIAN[6])}
del GAUSSIAN_AREA["jDirectionIncrementInDegrees"]
OWN_SPHERE = {"shapeOfTheEarth": 1, "scaleFactorOfRadiusOfSphericalEarth": 1}
OWN_SPHERE["scaledValueOfRadiusOfSphericalEarth"] = 63_400_000

GRIDS = {
    "lon-lat": ([1, 2], "regular_ll", lon_lat(350, 30, 30, 60)),
    "antimeridian": ([2], "regular_ll", lon_lat(160, -30, 200, 0)),
    "gaussian": ([1, 2], "regular_gg", GAUSSIAN_AREA),
    "rotated": ([1, 2], "rotated_ll", {**lon_lat(350, -6, 10, 9), **POLE}),
    "lambert": ([1], "lambert", CONE),
    "lambert-wgs84": ([2], "lambert", {**CONE, "LaDInDegrees": 33, "shapeOfTheEarth": 5}),
    "lambert-own-sphere": ([2], "lambert", {**CONE, "LaDInDegrees": 33, **OWN_SPHERE}),
    "north-polar": ([1], "polar_stereographic", {**POLAR, **corner("First", 190, 55)}),
    "south-polar": (
        [2],
        "polar_stereographic",
        {**POLAR, "LaDInDegrees": -71, "projectionCentreFlag": 128, **corner("First", 100, -65), "shapeOfTheEarth": 6},
    ),
    "mercator": ([1, 2], "mercator", {**MERCATOR, **corner("First", 175, 10), **corner("Last", 186.5, 15.6)}),
    "azimuthal": (
        [2],
        "lambert_azimuthal_equal_area",
        {
            **{"numberOfPointsAlongXAxis": COLUMNS, "numberOfPointsAlongYAxis": ROWS, "shapeOfTheEarth": 4},
            **{"xDirectionGridLengthInMillimetres": 300_000_000, "yDirectionGridLengthInMillimetres": 200_000_000},
            **{"standardParallelInDegrees": 52, "centralLongitudeInDegrees": 10, **corner("First", 355, 45)},
        },
    ),
}


def scan(cells, mode):
    """Returns cells, whose rows run from south to north, in the order of a scanning mode (flag table 3.4)."""
    cells = cells[:: 1 if mode & POSITIVE_J else -1, :: -1 if mode & NEGATIVE_I else 1]
    first, last = cells[0, 0], cells[-1, -1]
    cells = (cells.swapaxes(0, 1) if mode & CONSECUTIVE_J else cells).copy()
    if mode & ALTERNATING:
        cells[1::2] = cells[1::2, ::-1].copy()
    return cells, first, last


def write_scanning_modes(name, edition, grid_type, keys):
    """Writes one field in every scanning mode, and returns where ecCodes places its values."""
    keys = {"gridType": grid_type, **keys, "scanningMode": POSITIVE_J}
    base = encode(f"GRIB{edition}", keys)
    points = locate(base)
    # The corners of a rotated grid are given in rotated coordinates.
    unrotated = {**{key: keys[key] for key in keys if key not in POLE}, "gridType": "regular_ll"}
    places = locate(encode(f"GRIB{edition}", unrotated)) if grid_type == "rotated_ll" else points
    messages = []
    for mode in range(0, 256, 16 if edition == 2 else 32):
        cells, first, last = scan(places.reshape(ROWS, COLUMNS, 3), mode)
        corners = corner("First", first[0] % 360, first[1])
        if "latitudeOfLastGridPointInDegrees" in keys:
            corners |= corner("Last", last[0] % 360, last[1])
        message = encode(f"GRIB{edition}", {**keys, **corners}, cells[..., 2])
        messages.append(set_scanning_mode(message, mode))
    path = f"grid-{name}.grib{edition}"
    (FOLDER / path).write_bytes(b"".join(messages))
    case = {"path": path, "variables": len(messages), "points": points.round(6).tolist()}
    if grid_type.startswith(("lambert", "polar")):
        projection = pyproj.Proj(get(base, "projString"))
        case["corners"] = [np.round(projection(lon, lat), 2).tolist() for lon, lat, _ in points[[0, -1]]]
    return case


def set_scanning_mode(message, mode):
    at = eccodes.codes_get_offset(eccodes.codes_new_from_message(message), "scanningMode")
    return message[:at] + bytes([mode]) + message[at + 1 :]


def write_with_gdal(name, crs, transform):
    source = gdal.GetDriverByName("MEM").Create("", COLUMNS, ROWS, 1, gdal.GDT_Float32)
    source.SetProjection(pyproj.CRS(crs).to_wkt())
    source.SetGeoTransform(transform)
    source.GetRasterBand(1).WriteArray(CELLS)
    path = f"grid-{name}.grib2"
    with gdal.config_option("GDAL_PAM_ENABLED", "NO"):
        gdal.GetDriverByName("GRIB").CreateCopy(str(FOLDER / path), source).Close()
    projection = pyproj.Proj(crs)
    points = [
        [*projection(*gdal.ApplyGeoTransform(transform, column + 0.5, row + 0.5), inverse=True), CELLS[row, column]]
        for row, column in np.ndindex(ROWS, COLUMNS)
    ]
    return {"path": path, "variables": 1, "points": np.round(points, 6).tolist()}


def write_as_is(path, sample, keys, count):
    message = encode(sample, keys, np.arange(1.0, count + 1))
    (FOLDER / path).write_bytes(message)
    return {"path": path, "variables": 1, "points": locate(message).round(6).tolist()}


def write_grids():
    cases = [
        write_scanning_modes(name, edition, grid_type, keys)
        for name, (editions, grid_type, keys) in GRIDS.items()
        for edition in editions
    ]
    albers = "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +ellps=GRS80"
    cases.append(write_with_gdal("albers", albers, [-1e6, 3e5, 0, 2e6, 0, -2e5]))
    cases.append(write_with_gdal("utm", "EPSG:32633", [4e5, 100, 0, 5e6, 0, -100]))
    north = list(eccodes.codes_get_gaussian_latitudes(2))
    whole = {"N": 2, "Nj": 4, "pl": [8, 12, 12, 8], **corner("First", 0, north[0]), **corner("Last", 330, north[3])}
    part = {**whole, "Nj": 2, "pl": [8, 12], **corner("First", 40, north[0]), **corner("Last", 185, north[1])}
    for edition in [1, 2]:
        sample = f"reduced_gg_pl_32_grib{edition}"
        cases.append(write_as_is(f"grid-reduced.grib{edition}", sample, whole, 40))
        cases.append(write_as_is(f"grid-reduced-part.grib{edition}", sample, part, 9))
    rows = {"Nj": 3, "pl": [4, 8, 4], "jDirectionIncrementInDegrees": 45, **corner("First", 0, 45), **corner("Last", 315, -45)}
    cases.append(write_as_is("grid-reduced-lon-lat.grib2", "reduced_ll_sfc_grib2", rows, 16))
    healpix = {"gridType": "healpix", "Nside": 1, "longitudeOfFirstGridPointInDegrees": 45}
    cases.append(write_as_is("grid-healpix.grib2", "GRIB2", healpix, 12))
    one = {**lon_lat(10, 50, 14, 53), "Ni": 1, "Nj": 1, **corner("Last", 10, 50)}
    cases.append(write_as_is("grid-one-point.grib1", "GRIB1", one, 1))
    return cases


# Cubes. The values of message n are 100 n + 1 to 100 n + 20.

AREA = {**lon_lat(0, 30, 40, 60), "jScansPositively": 1}
RUN = {"dataDate": 20240301, "dataTime": 600}


def encode_all(edition, products):
    return [encode(f"GRIB{edition}", {**AREA, **keys}, CELLS + 100 * n) for n, keys in enumerate(products)]


def write_ensemble(edition):
    """Writes a cube with one hole, in no useful order, and returns what cfgrib makes of it."""
    ensemble = {"productDefinitionTemplateNumber": 1} if edition == 2 else {"marsStream": "enfo", "marsType": "pf"}
    products = [
        {**ensemble, "number": number, **RUN, "dataDate": date, "step": step, "typeOfLevel": "isobaricInhPa"}
        | {"level": level, "shortName": "t"}
        for level, step, number, date in itertools.product([500, 850], [6, 0], [2, 1], [20240302, 20240301])
    ]
    path = f"ensemble.grib{edition}"
    (FOLDER / path).write_bytes(b"".join(encode_all(edition, products[:5] + products[6:])))
    cube = xarray.open_dataset(FOLDER / path, engine="cfgrib", indexpath="", decode_timedelta=False).t
    labels = {name: cube[name].values.tolist() for name in ["number", "step", "isobaricInhPa"]}
    labels["time"] = [f"{time}Z" for time in cube.time.values.astype("datetime64[s]")]
    firsts = [None if np.isnan(value) else float(value) for value in cube.values[..., 0, 0].ravel()]
    return {"path": path, "dims": list(cube.sizes.items()), "labels": labels, "firstValues": firsts}


def ncep(code, surface, value=0, hours=9, statistic=None, layer=None, more=None):
    """Returns the keys of a field as NCEP encodes it. `hours` is a pair for a statistic."""
    keys = {"centre": 7, "tablesVersion": 2, **RUN}
    keys["productDefinitionTemplateNumber"] = (more or {}).get("template", 0 if statistic is None else 8)
    keys |= dict(zip(["discipline", "parameterCategory", "parameterNumber"], code))
    for name, kind, number in [("First", surface, value), ("Second", *((surface, layer) if layer else (255, 0)))]:
        scale = 0 if number == int(number) else 2
        keys |= {f"typeOf{name}FixedSurface": kind, f"scaleFactorOf{name}FixedSurface": scale}
        keys[f"scaledValueOf{name}FixedSurface"] = round(number * 10**scale)
    keys["forecastTime"] = hours if statistic is None else hours[0]
    if statistic is not None:
        keys |= {"typeOfStatisticalProcessing": statistic, "typeOfTimeIncrement": 2}
        keys |= {"indicatorOfUnitForTimeRange": 1, "lengthOfTimeRange": hours[1] - hours[0]}
    return keys | {key: value for key, value in (more or {}).items() if key != "template"}


def above(limit):
    return {"template": 9, "probabilityType": 1, "scaleFactorOfUpperLimit": 3, "scaledValueOfUpperLimit": limit}


# Each field has the line that wgrib2 writes for it. A line that starts with "+" shares the message before it.
FORECAST = [
    ("PRMSL:mean sea level:9 hour fcst:", ncep((0, 3, 1), 101)),
    ("TMP:surface:9 hour fcst:", ncep((0, 0, 0), 1)),
    ("TMP:0.4 mb:9 hour fcst:", ncep((0, 0, 0), 100, 40)),
    ("TMP:500 mb:9 hour fcst:", ncep((0, 0, 0), 100, 50000)),
    ("TMP:850 mb:9 hour fcst:", ncep((0, 0, 0), 100, 85000)),
    ("TMP:2 m above ground:6 hour fcst:", ncep((0, 0, 0), 103, 2, 6)),
    ("TMP:2 m above ground:9 hour fcst:", ncep((0, 0, 0), 103, 2)),
    ("TMP:2 m above ground:1 day fcst:", ncep((0, 0, 0), 103, 2, 24)),
    ("UGRD:10 m above ground:9 hour fcst:", ncep((0, 2, 2), 103, 10)),
    ("+VGRD:10 m above ground:9 hour fcst:", ncep((0, 2, 3), 103, 10)),
    ("PRATE:surface:9 hour fcst:", ncep((0, 1, 7), 1)),
    ("PRATE:surface:6-9 hour ave fcst:", ncep((0, 1, 7), 1, 0, (6, 9), 0)),
    ("APCP:surface:6-9 hour acc fcst:", ncep((0, 1, 8), 1, 0, (6, 9), 1)),
    ("APCP:surface:0-3 hour acc fcst:", ncep((0, 1, 8), 1, 0, (0, 3), 1)),
    ("APCP:surface:0-9 hour acc fcst:", ncep((0, 1, 8), 1, 0, (0, 9), 1)),
    ("APCP:surface:6-9 hour acc fcst:prob >0.254:prob fcst 0/0", ncep((0, 1, 8), 1, 0, (6, 9), 1, more=above(254))),
    ("HPBL:surface:6 hour fcst:", ncep((0, 3, 18), 1, 0, 6)),
    ("HPBL:surface:9 hour fcst:", ncep((0, 3, 18), 1)),
    ("VUCSH:0-1000 m above ground:9 hour fcst:", ncep((0, 2, 15), 103, 0, layer=1000)),
    ("VUCSH:0-6000 m above ground:9 hour fcst:", ncep((0, 2, 15), 103, 0, layer=6000)),
    ("SOILW:0-0.1 m below ground:9 hour fcst:", ncep((2, 0, 192), 106, 0, layer=0.1)),
    ("SOILW:0.1-0.4 m below ground:9 hour fcst:", ncep((2, 0, 192), 106, 0.1, layer=0.4)),
    ("RH:tropopause:9 hour fcst:ENS=+1", ncep((0, 1, 1), 7, more={"template": 1, "number": 1})),
    ("RH:tropopause:9 hour fcst:ENS=+2", ncep((0, 1, 1), 7, more={"template": 1, "number": 2})),
    ("HGT:bottom of root zone:9 hour fcst:", ncep((0, 3, 5), 167)),
    ("var discipline=0 center=7 local_table=1 parmcat=16 parm=250:surface:9 hour fcst:", ncep((0, 16, 250), 1)),
    ("GUST:surface:9 hour fcst:", ncep((0, 2, 22), 1)),
    ("GUST:surface:9 hour fcst:", ncep((0, 2, 22), 1)),
]


def join_messages(first, second):
    """Returns one message with the fields of two, by repeating sections 4 to 7."""
    body = first[16:-4] + second[get(second, "offsetSection4") : -4]
    return first[:8] + struct.pack(">Q", len(body) + 20) + body + b"7777"


def write_forecast():
    messages, lines = [], []
    for (line, _), message in zip(FORECAST, encode_all(2, [keys for _, keys in FORECAST])):
        if line.startswith("+"):
            messages[-1] = join_messages(messages[-1], message)
            lines[-1] = lines[-1].replace(":", ".1:", 1)
        else:
            messages.append(message)
        number = f"{len(messages)}.2" if line.startswith("+") else len(messages)
        lines.append(f"{number}:{len(b''.join(messages[:-1]))}:d=2024030106:{line.lstrip('+')}")
    (FOLDER / "forecast.grib2").write_bytes(b"".join(messages))
    (FOLDER / "forecast.grib2.idx").write_text("\n".join(lines) + "\n")


def write_open_data():
    """Writes a file with the index that ECMWF's open data has, which holds the keys of its archive."""
    base = {"setLocalDefinition": 1, "marsStream": "enfo", "marsType": "pf", "productDefinitionTemplateNumber": 1}
    on_pressure = [{"typeOfLevel": "isobaricInhPa", "level": n, "shortName": name} for name in "tz" for n in [500, 850]]
    soil = [{"shortName": "sot", "topLevel": layer - 1, "bottomLevel": layer} for layer in [1, 2]]
    for keys in soil:
        keys |= {"typeOfFirstFixedSurface": 151, "typeOfSecondFixedSurface": 151}
        keys |= {key: keys.pop(key) for key in ["topLevel", "bottomLevel"]}
    single = [{"shortName": name} for name in ["2t", "10u", "msl", "z"]]
    single.append({"productDefinitionTemplateNumber": 11, "shortName": "tp", "stepRange": "0-6"})
    products = [
        {**base, **RUN, "step": 6} | keys | {"number": number} for keys in on_pressure + soil + single for number in [1, 2]
    ]
    offset, lines = 0, []
    messages = encode_all(2, products)
    for message in messages:
        names = ["date", "time", "type", "stream", "step", "levtype", "number"]
        record = {name: get(message, f"mars.{name}", str) for name in names}
        if record["levtype"] != "sfc":
            record["levelist"] = get(message, "mars.levelist", str)
        lines.append(json.dumps({**record, "param": get(message, "shortName"), "_offset": offset, "_length": len(message)}))
        offset += len(message)
    (FOLDER / "open-data.grib2").write_bytes(b"".join(messages))
    (FOLDER / "open-data.index").write_text("\n".join(lines) + "\n")


def write_parameters():
    """Writes common parameters of both editions, and returns ecCodes' names and units for them."""
    cases = []
    for edition in [1, 2]:
        names = "t z u 2t 2d 10u 100v swh mwd tp msl sp sst tcwv ssrd sd q w lsm skt".split()
        messages = encode_all(edition, [{"shortName": name} for name in names])
        if edition == 2:
            messages += encode_all(2, [{"paramId": 210203}, ncep((0, 16, 196), 10), ncep((0, 1, 193), 1)])
        else:  # JRA-55 has its own table 200, which is not ECMWF's of that number.
            messages += encode_all(1, [{"centre": 34, "table2Version": 200, "indicatorOfParameter": 7}])
        path = f"parameters.grib{edition}"
        (FOLDER / path).write_bytes(b"".join(messages))
        keys = ["cfVarName", "name", "units", "paramId", "shortName", "typeOfLevel"]
        cases.append({"path": path, "parameters": [{key: get(message, key) for key in keys} for message in messages]})
    return cases


def write_mixed():
    """Writes fields that cannot be read, then winds along a grid, then one parameter on two grids."""
    lambert = {"gridType": "lambert", **CONE, "LaDInDegrees": 33, "jScansPositively": 1, "uvRelativeToGrid": 1}
    spectral = {"J": 21, "K": 21, "M": 21, "shortName": "vo"}
    messages = [
        encode("sh_sfc_grib2", spectral, np.zeros(22 * 23)),
        encode("GRIB2", {"gridType": "unstructured_grid", "shortName": "q"}),
        encode("GRIB2", {**lambert, "shortName": "10u"}),
        encode("GRIB2", {**lambert, "shortName": "2t"}),
        encode("GRIB1", {**AREA, "shortName": "2t", "step": 6}, CELLS + 100),
    ]
    (FOLDER / "mixed.grib").write_bytes(b"".join(messages))


FOLDER.mkdir(exist_ok=True)
write_forecast()
write_open_data()
write_mixed()
answers = {"grids": write_grids(), "ensembles": [write_ensemble(1), write_ensemble(2)], "names": write_parameters()}
(FOLDER / "cases.json").write_text(json.dumps(answers, separators=(",", ":")) + "\n")
