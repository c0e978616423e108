"""Makes test/fixtures/unstructured. In each file, `v` is the number of its cell, plus 1000 at the second time.

The answers come from healpy, ecCodes, SciPy, PROJ and GEOS.

    micromamba install -c conda-forge xarray netcdf4 "zarr>=3" healpy python-eccodes scipy pyproj shapely
    python scripts/generate/unstructured/make-fixtures.py
"""

import json
import shutil
from pathlib import Path

import eccodes
import healpy
import numpy as np
import shapely
import xarray as xr
from answers import AUTHALIC_RADIUS, find_polygon, measure_zone, to_degrees, to_vectors, trace_arcs, trace_box
from pyproj import CRS, Proj, Transformer
from scipy.spatial import ConvexHull, Delaunay, KDTree, SphericalVoronoi

FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/unstructured"
random = np.random.default_rng(1912)
cases = []

LON, LAT = {"standard_name": "longitude", "units": "degrees_east"}, {"standard_name": "latitude", "units": "degrees_north"}
GLOBAL_PLACES = [
    *np.round(np.stack(to_degrees(random.normal(size=(24, 3))), -1), 4).tolist(),
    *([179.999, 7], [-179.999, 7], [-0.001, -33], [21, 89.99], [-113, 89.9], [163, -89.99]),
]
# These are a concave zone, one across the antimeridian, one round a pole, and one within a cell.
GLOBAL_ZONES = [
    [[-12, 31], [33, 24], [11, 44], [38, 66], [-9, 58]],
    [[158, -31], [203, -22], [191, 17], [166, 9]],
    [[-180, 67], [180, 67], [180, 90], [-180, 90]],
    [[71.1, -51.2], [71.3, -51.2], [71.2, -51.1]],
]


def write(name, dim, size, attrs=None, coords=None, others=None, chunks=None, **case):
    values = np.arange(size, dtype="float32") + np.float32([[0], [1000]])
    time = ("time", np.int32([0, 1]), {"units": "days since 2020-01-01"})
    dataset = xr.Dataset({**(others or {}), "v": (("time", dim), values, attrs)}, {"time": time, **(coords or {})})
    if name.endswith(".zarr"):
        dataset.to_zarr(FOLDER / name, zarr_format=2, encoding={"v": {"chunks": (1, chunks or size)}})
    else:
        dataset.to_netcdf(FOLDER / name, format="NETCDF3_64BIT")
    cases.append({"path": name, "dimension": dim, "size": size, **case})


def locate(places, find_cell):
    return [[float(lon), float(lat), find_cell(lon, lat)] for lon, lat in places]


def scatter(west, south, east, north, count=30):
    return np.round(random.uniform([west, south], [east, north], (count, 2)), 5)


def write_healpix():
    def answer(nside, nest, ids, places, zones, to_sphere=lambda lat: lat):
        cells = {int(pixel): cell for cell, pixel in enumerate(ids)}
        find = lambda lon, lat: cells.get(int(healpy.ang2pix(nside, lon, to_sphere(lat), nest, lonlat=True)))
        trace = lambda pixel: np.stack(to_degrees(healpy.boundaries(nside, pixel, 100, nest).T), -1)
        return {"points": locate(places, find), "zones": [measure_zone(z, map(trace, ids), R=AUTHALIC_RADIUS) for z in zones]}

    def write_mapped(name, ids, mapping, answers, coords=None, **options):
        crs = ((), np.int32(0), {"grid_mapping_name": "healpix", **mapping})
        write(name, "cell", len(ids), {"grid_mapping": "crs"}, {"crs": crs, **(coords or {})}, **answers, **options)

    whole = lambda nside, nest: answer(nside, nest, range(12 * nside**2), GLOBAL_PLACES, GLOBAL_ZONES)
    write_mapped("healpix-nested.zarr", range(192), {"healpix_nside": 4, "healpix_order": "nest"}, whole(4, True), chunks=48)
    write_mapped("healpix-ring-nside-5.nc", range(300), {"healpix_nside": 5, "healpix_order": "ring"}, whole(5, False))

    ids = random.permutation(healpy.query_disc(32, to_vectors(179, -8), 0.25))
    index = {"index": ("cell", ids.astype("int32"), {"standard_name": "healpix_index"})}
    answers = answer(32, False, ids, scatter(160, -25, 198, 9), GLOBAL_ZONES[1:2])
    write_mapped("healpix-cf-region.nc", ids, {"refinement_level": 5, "indexing_scheme": "ring"}, answers, index)

    # The authalic latitude follows from the northing of the cylindrical equal-area projection.
    cea = Proj(proj="cea", ellps="WGS84")
    to_authalic = lambda lat: np.degrees(np.arcsin(cea(0, lat)[1] / cea(0, 90)[1]))
    for name, level, scheme, (lon, lat), ellipsoid in [
        ("xdggs-level-29-nested", 29, "nested", (-71.3, -52.6), {}),
        ("xdggs-level-29-ring", 29, "ring", (133.7, -68.2), {}),
        ("xdggs-ellipsoid", 19, "nested", (-4.5, 48.4), {"ellipsoid": "WGS84"}),
    ]:
        nside, nest, to_sphere = 2**level, scheme == "nested", to_authalic if ellipsoid else float
        near = lambda cells, count: [lon, lat] + random.uniform(-1, 1, (count, 2)) * cells * 58 / nside
        ids = np.unique([healpy.ang2pix(nside, x, to_sphere(y), nest, lonlat=True) for x, y in near(4, 400)])
        attrs = {"grid_name": "healpix", "level": level, "indexing_scheme": scheme, **ellipsoid}
        coords = {"cell_ids": ("cells", ids.astype("uint64"), attrs)}
        write(f"{name}.zarr", "cells", len(ids), coords=coords, **answer(nside, nest, ids, near(6, 20), [], to_sphere))


def write_reduced():
    def decode(**keys):
        message = eccodes.codes_grib_new_from_samples("reduced_gg_pl_32_grib2")
        for key, value in keys.items():
            (eccodes.codes_set_array if key == "pl" else eccodes.codes_set)(message, key, value)
        size = eccodes.codes_get(message, "numberOfDataPointsExpected")
        eccodes.codes_set(message, "numberOfDataPoints", size)
        eccodes.codes_set_values(message, np.zeros(size))
        return [eccodes.codes_get_array(message, key) for key in ("longitudes", "latitudes")]

    rows = np.array(list(eccodes.codes_get_gaussian_latitudes(4)))
    edges = [90, *(rows[1:] + rows[:-1]) / 2, -90]
    pl = np.int32([20, 24, 28, 32, 32, 28, 24, 20])

    def describe(first_row, last_row, west, east):
        keys = {
            "N": 4,
            "pl": pl[first_row : last_row + 1].tolist(),
            "latitudeOfFirstGridPointInDegrees": round(rows[first_row], 6),
            "latitudeOfLastGridPointInDegrees": round(rows[last_row], 6),
            "longitudeOfFirstGridPointInDegrees": west,
            "longitudeOfLastGridPointInDegrees": east,
        }
        lons, lats = decode(Nj=last_row - first_row + 1, **keys)
        row = np.abs(lats[:, None] - rows).argmin(1)
        boxes = np.array([[x - 180 / pl[r], edges[r + 1], x + 180 / pl[r], edges[r]] for x, r in zip(lons, row)])
        return {f"GRIB_{key}": value for key, value in {**keys, "gridType": "reduced_gg"}.items()}, lons, lats, boxes

    def answer(lons, lats, boxes, zones):
        holds = lambda lon, lat: ((lon - boxes[:, 0]) % 360 < boxes[:, 2] - boxes[:, 0]) & (boxes[:, 1] < lat) & (lat < boxes[:, 3])
        points = locate(GLOBAL_PLACES, lambda lon, lat: next(map(int, np.flatnonzero(holds(lon, lat))), None))
        centres = [[lons[cell], lats[cell], cell] for cell in range(0, len(lons), 7)]
        return {"points": points + centres, "zones": [measure_zone(z, [trace_box(*b) for b in boxes]) for z in zones]}

    attrs, lons, lats, boxes = describe(1, 4, 315.0, 60.0)
    write("reduced-sub-area.nc", "values", len(lons), attrs, **answer(lons, lats, boxes, GLOBAL_ZONES[:1]))
    attrs, lons, lats, boxes = describe(0, 7, 0.0, 348.75)
    whole = answer(lons, lats, boxes, GLOBAL_ZONES)
    centres = {"longitude": ("values", lons, LON), "latitude": ("values", lats, LAT)}
    attrs = {key: attrs[key] for key in ("GRIB_gridType", "GRIB_N", "GRIB_pl")}
    write("reduced-cfgrib.nc", "values", len(lons), attrs, centres, **whole)
    # xarray keeps the attributes of points that have been put in another order.
    reversed_centres = {name: (dim, values[::-1], a) for name, (dim, values, a) in centres.items()}
    points = [[lons[cell], lats[cell], len(lons) - 1 - cell] for cell in range(0, len(lons), 9)]
    write("reduced-cfgrib-reversed.nc", "values", len(lons), attrs, reversed_centres, points=points, zones=[])

    cdo = {"CDI_grid_type": "gaussian_reduced", "CDI_grid_latitudes": "lat", "CDI_grid_reduced_points": "reduced_points"}
    write("reduced-cdo.nc", "rgrid", len(lons), cdo, {"lat": ("lat", rows, LAT)}, {"reduced_points": ("lat", pl)}, **whole)
    kept = np.flatnonzero(lats > 0)[::2]
    mapping = {"grid_mapping_name": "reduced_gaussian", "points_per_latitude": "pl", "latitudes": "lat"}
    index = ("point", kept.astype("int32"), {"standard_name": "reduced_gaussian_index"})
    write(
        "reduced-cf-subset.nc", "point", len(kept), {"grid_mapping": "crs"}, {"lat": ("lat", rows, LAT), "point": index},
        {"pl": ("lat", pl), "crs": ((), np.int32(0), mapping)}, **answer(lons[kept], lats[kept], boxes[kept], GLOBAL_ZONES[:1]),
    )  # fmt: skip
    bounded = {name: (dim, values, {**a, "bounds": f"{name}_bnds"}) for name, (dim, values, a) in centres.items()}
    bounds = {"longitude_bnds": (("values", "nv"), boxes[:, [0, 2, 2, 0]]), "latitude_bnds": (("values", "nv"), boxes[:, [1, 1, 3, 3]])}
    write("rectangle-bounds.nc", "values", len(lons), None, bounded, bounds, **whole)


def answer_polygons(corner_lists, places, zones):
    outlines = [trace_arcs(corners) for corners in corner_lists]
    points = locate(places, lambda lon, lat: find_polygon(corner_lists, lon, lat))
    return {"points": points, "zones": [measure_zone(zone, outlines) for zone in zones]}


def write_global_polygons():
    # A Fibonacci lattice, with a vertex at the North Pole and the South Pole inside a triangle.
    steps = np.arange(80)
    vertices = to_vectors(137.508 * steps, np.degrees(np.arcsin(1 - steps / 40)))
    places = np.stack(to_degrees(vertices), -1)
    triangles = ConvexHull(vertices).simplices
    corners = np.radians(places[triangles]).astype("float32")
    centres = np.radians(to_degrees(vertices[triangles].mean(1))).astype("float32")
    names = {"clon": "longitude", "clat": "latitude"}
    coords = {n: ("ncells", c, {"standard_name": names[n], "units": "radian", "bounds": f"{n}_bnds"}) for n, c in zip(names, centres)}
    others = {f"{name}_bnds": (("ncells", "vertices"), corners[..., at]) for at, name in enumerate(names)}
    others["cell_area"] = ("ncells", np.ones(len(triangles), "float32"))
    answers = answer_polygons(places[triangles], GLOBAL_PLACES, GLOBAL_ZONES)
    write("icon.nc", "ncells", len(triangles), {"CDI_grid_type": "unstructured"}, coords, others, names=["v", "cell_area"], **answers)

    voronoi = SphericalVoronoi(vertices)
    voronoi.sort_vertices_of_regions()
    nodes, regions = np.stack(to_degrees(voronoi.vertices), -1), voronoi.regions
    answers = answer_polygons([nodes[region] for region in regions], GLOBAL_PLACES, GLOBAL_ZONES)
    pad = lambda get_filler: np.int32([region + [get_filler(region)] * (8 - len(region)) for region in regions])
    centres = {"lon": ("cell", places[:, 0] % 360, LON), "lat": ("cell", places[:, 1], LAT)}
    write("centres-global.nc", "cell", 80, None, None, centres, **answers)
    bounded = {name: (dim, values, {**a, "bounds": f"{name}_corners"}) for name, (dim, values, a) in centres.items()}
    table = nodes[pad(lambda region: region[-1])].astype("float32")
    others = {"lon_corners": (("cell", "nv"), table[..., 0] % 360), "lat_corners": (("cell", "nv"), table[..., 1])}
    write("polygon-bounds.nc", "cell", 80, None, bounded, others, **answers)
    mpas = {
        "verticesOnCell": (("nCells", "maxEdges"), pad(lambda _: 3) + 1),
        "nEdgesOnCell": ("nCells", np.int32([len(region) for region in regions])),
        "lonVertex": ("nVertices", np.radians(nodes[:, 0] % 360)),
        "latVertex": ("nVertices", np.radians(nodes[:, 1])),
    }
    write("mpas.nc", "nCells", 80, None, None, mpas, **answers)


def write_ugrid():
    # A jittered lattice of 7 × 6 nodes, of which some squares are split in two and one is left out, as an island.
    lattice = np.stack(np.meshgrid(np.arange(7.0), np.arange(6.0)), -1).reshape(-1, 2) + random.uniform(-0.2, 0.2, (42, 2))
    squares = [[n, n + 1, n + 8, n + 7] for n in range(35) if n % 7 < 6 and n != 16]
    faces = [face for s in squares for face in ([s] if s[0] % 3 else [s[:3], [s[0], *s[2:]]])]
    table = np.int32([face + [-1] * (4 - len(face)) for face in faces])

    def describe(nodes, x, y, connectivity, **attrs):
        topology = {"cf_role": "mesh_topology", "topology_dimension": 2, "node_coordinates": "node_x node_y"}
        return {
            "mesh": ((), np.int32(0), {**topology, "face_node_connectivity": "face_nodes", **attrs}),
            "face_nodes": connectivity,
            "node_x": ("node", nodes[:, 0], x),
            "node_y": ("node", nodes[:, 1], y),
        }

    nodes = lattice + [177, 61]
    wrapped = np.stack([(nodes[:, 0] + 180) % 360 - 180, nodes[:, 1]], -1)
    places, zones = [*scatter(176.5, 60.5, 183.5, 66.5), [179.5, 63.5]], [[[176, 62.2], [181.7, 61.4], [180.6, 65.3]]]
    transposed = (("corner", "face"), np.where(table < 0, -999, table + 1).T, {"start_index": 1, "_FillValue": -999})
    others = describe(wrapped, LON, LAT, transposed, face_dimension="face")
    corner_lists = [nodes[face] for face in faces]
    on_faces = {"mesh": "mesh", "location": "face"}
    write("ugrid-mixed-faces.nc", "face", len(faces), on_faces, None, others, **answer_polygons(corner_lists, places, zones))

    def find_node(lon, lat):
        face = find_polygon(corner_lists, lon, lat)
        return None if face is None else faces[face][(to_vectors(*nodes[faces[face]].T) @ to_vectors(lon, lat)).argmax()]

    # Each face is shared out among its corners by their Voronoi diagram, in a conformal projection about the face.
    parts, owners = [], []
    for face in faces:
        proj = Proj(proj="stere", R=1, lon_0=nodes[face, 0].mean(), lat_0=nodes[face, 1].mean())
        corners = np.stack(proj(*nodes[face].T), -1)
        whole = shapely.Polygon(np.stack(proj(*trace_arcs(nodes[face]).T), -1))
        for node, region in zip(face, shapely.voronoi_polygons(shapely.MultiPoint(corners), extend_to=whole.buffer(1), ordered=True).geoms):
            parts.append(np.stack(proj(*np.array(region.intersection(whole).exterior.coords).T, inverse=True), -1))
            owners.append(node)
    points = locate(places, find_node) + [[*wrapped[node], node] for node in range(0, 42, 3)]
    on_nodes = {"mesh": "mesh", "location": "node"}
    write("ugrid-nodes.nc", "node", 42, on_nodes, None, others, points=points, zones=[measure_zone(zones[0], parts, owners)])

    # As xugrid writes it: the variable does not name its mesh, and the table has floats with NaN.
    metres = lattice * 500 + [120_000, 480_000]
    x, y = ({"standard_name": f"projection_{axis}_coordinate", "units": "m"} for axis in "xy")
    others = describe(metres, x, y, (("face", "corner"), np.where(table < 0, np.nan, table)))
    others["crs"] = ((), np.int32(0), CRS(32631).to_cf())
    to_lon_lat = Transformer.from_crs(32631, 4326, always_xy=True).transform
    nodes = np.stack(to_lon_lat(*metres.T), -1)
    (west, south), (east, north) = nodes.min(0), nodes.max(0)
    zones = [[[west, south], [east, south + 0.004], [west + 0.01, north]]]
    answers = answer_polygons([nodes[face] for face in faces], scatter(west - 0.003, south, east + 0.003, north), zones)
    write("ugrid-projected.nc", "face", len(faces), None, None, others, **answers)


def write_centres():
    def write_list(name, places, points, zones):
        coords = {"longitude": ("values", places[:, 0], LON), "latitude": ("values", places[:, 1], LAT)}
        write(name, "values", len(places), None, coords, points=points, zones=zones)

    places = scatter(5, 44, 16, 53, 150)
    inside = [place for place in scatter(6, 45, 15, 52) if Delaunay(places).find_simplex(place) >= 0]
    points = locate(inside, lambda lon, lat: int(KDTree(to_vectors(*places.T)).query(to_vectors(lon, lat))[1]))
    write_list("centres-scattered.nc", places, points + [[22, 48, None], [10, 39, None], [-170, -48, None]], [])

    # The land points of a regular grid, round a lake of one cell.
    places = np.array([[x, y] for y in np.arange(70, 73, 0.5) for x in np.arange(20, 24, 0.5) if (x, y) != (21.5, 71) and x - y < -47.5])
    holds = lambda lon, lat: np.flatnonzero(np.abs(places - [lon, lat]).max(1) < 0.25)
    points = locate([*scatter(19.5, 69.5, 24, 73), [21.5, 71]], lambda lon, lat: next(map(int, holds(lon, lat)), None))
    outlines = [trace_box(*(place - 0.25), *(place + 0.25)) for place in places]
    write_list("centres-land-points.nc", places, points, [measure_zone([[19, 70.1], [25, 70.4], [22, 72.4]], outlines)])


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
for write_kind in (write_healpix, write_reduced, write_global_polygons, write_ugrid, write_centres):
    write_kind()
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(json.dumps(case, separators=(",", ":")) for case in cases) + "\n]\n")
