"""Writes test/fixtures/sidecars: TIFFs and pictures with the files beside them, and what GDAL reads in each.

    micromamba create -n geo -c conda-forge gdal pillow
    micromamba run -n geo python scripts/generate/sidecars/make-fixtures.py
"""

import hashlib
import json
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from PIL import Image

gdal.UseExceptions()
FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/sidecars"
HEIGHT, WIDTH = 11, 13
UTM = [500000, 30, 0, 5200000, 0, -30]
ELSEWHERE = [400000, 20, 0, 5100000, 0, -20]
ROTATED = [450000, 25, 6, 5150000, 4, -28]
LOWEST = float(np.finfo("f4").min)
# Special values go in the first cells of row 1, so those are sampled along with some others.
CELLS = [(0, 1), (1, 1), (2, 1), (3, 1), (4, 1), (12, 0), (6, 5), (12, 10)]
random = np.random.default_rng(1)
cases = []


def make_values(bands=1, dtype="u1", top=200, special=(), shape=(HEIGHT, WIDTH)):
    values = random.integers(3, top, (bands, *shape)).astype(dtype)
    values[:, 1, : len(special)] = special
    return values


def make_crs(text):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def make_dataset(values, transform=UTM, crs="EPSG:32633", nodata=None, scaling=None, mask=False, items=None):
    code = {"u1": gdal.GDT_Byte, "u2": gdal.GDT_UInt16, "i2": gdal.GDT_Int16, "f4": gdal.GDT_Float32, "f8": gdal.GDT_Float64}
    bands, height, width = values.shape
    dataset = gdal.GetDriverByName("MEM").Create("", width, height, bands, code[values.dtype.str[1:]])
    dataset.WriteArray(values)
    dataset.SetMetadata(items or {})
    if transform:
        dataset.SetGeoTransform(transform)
    if crs:
        dataset.SetSpatialRef(make_crs(crs))
    for band in dataset:
        if nodata is not None:
            band.SetNoDataValue(nodata)
        if scaling:
            band.SetScale(scaling[0])
            band.SetOffset(scaling[1])
    if mask:
        valid = np.full((height, width), 255, "u1")
        valid[:4, 2:4] = 0
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(valid)
    return dataset


def write(name, values, driver="GTiff", options=(), **settings):
    gdal.GetDriverByName(driver).CreateCopy(str(FOLDER / name), make_dataset(values, **settings), options=list(options))
    cases.append(name)


def write_bare(name, values):
    write(name, values, transform=None, crs=None)


def write_world(name, transform):
    x, a, b, y, d, e = transform
    (FOLDER / name).write_text("".join(f"{term}\n" for term in (a, d, b, e, x + (a + b) / 2, y + (d + e) / 2)))


def write_pam(name, body):
    (FOLDER / f"{name}.aux.xml").write_text(f"<PAMDataset>{body}</PAMDataset>\n")


def format_transform(transform):
    return f"<GeoTransform>{', '.join(map(str, transform))}</GeoTransform>"


def format_esri(sources=()):
    targets = [(500000 + 900 * at, 5200000 - 700 * at * at) for at in range(len(sources))]
    doubles = lambda points: "".join(f"<Double>{number}</Double>" for point in points for number in point)
    return (
        '<Metadata domain="xml:ESRI" format="xml"><GeodataXform xsi:type="typens:PolynomialXform">'
        f"<SpatialReference><WKT>{ESRI_WKT}</WKT></SpatialReference>"
        f"<SourceGCPs>{doubles(sources)}</SourceGCPs><TargetGCPs>{doubles(targets)}</TargetGCPs></GeodataXform></Metadata>"
    )


def place(name, world):
    write_world(world, UTM)
    write_pam(name, SRS)
    cases.append(name)


def write_png(name, values, colour_type, depth, interlaced=False, chunks=()):
    """GDAL and Pillow write no interlaced PNG, so the chunks are put together here."""
    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
    rows = b""
    for left, top, across, down in passes if interlaced else [(0, 0, 1, 1)]:
        for row in np.moveaxis(values, 0, -1)[top::down, left::across]:
            bits = np.unpackbits(row.astype(">u2").reshape(-1, 1).view("u1"), axis=1)[:, 16 - depth :]
            rows += b"\0" + np.packbits(bits).tobytes()
    header = struct.pack(">IIBBBBB", WIDTH, HEIGHT, depth, colour_type, 0, 0, interlaced)
    parts = [(b"IHDR", header), *chunks, (b"IDAT", zlib.compress(rows)), (b"IEND", b"")]
    body = b"".join(struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)) for kind, data in parts)
    (FOLDER / name).write_bytes(b"\x89PNG\r\n\x1a\n" + body)
    write_pam(name, SRS + format_transform(UTM))
    cases.append(name)


def write_tiffs():
    heights = make_values(dtype="i2", top=20000)
    write("heights.tif", heights, crs="EPSG:32633+5773", scaling=(0.1, -100))
    write("heights-geotiff-1.0.tif", heights, options=["GEOTIFF_VERSION=1.0"], crs="EPSG:32633+5773", scaling=(0.1, -100))
    write("lowest-float.tif", make_values(dtype="f4", special=[LOWEST, -3.4e38, -1e38, -1e33, -LOWEST]), nodata=-3.4e38)
    write("small-nodata.tif", make_values(dtype="f4", special=[LOWEST, -1e30, -1e31]), nodata=-1e30)
    write("near-nodata.tif", make_values(dtype="f8", special=[np.float32(-9999.9), -9999.9, -9999.91]), nodata=-9999.9)
    write("lowest-double.tif", make_values(dtype="f8", special=[np.finfo("f8").min, -1e300]), nodata=-1.79769e308)
    colours = make_values(3, special=[7, 7, 9])
    colours[1:, 1, 0] = [8, 9]
    write("nodata-values.tif", colours, items={"NODATA_VALUES": "7 8 9"}, nodata=9)
    write("nodata-values-planar.tif", colours, options=["INTERLEAVE=BAND", "BLOCKYSIZE=4"], items={"NODATA_VALUES": "7 8 9"})
    write("mask-and-nodata.tif", make_values(special=[2, 5, 2]), nodata=2, mask=True)
    ramp = np.broadcast_to(np.where(np.arange(WIDTH) < 6, 40, 200).astype("u1"), (1, HEIGHT, WIDTH))
    write("min-is-white.tif", ramp.copy(), options=["PHOTOMETRIC=MINISWHITE"])
    write("min-is-white-1-bit.tif", ramp // 200, options=["PHOTOMETRIC=MINISWHITE", "NBITS=1"])
    for name, colour in [("PREMULTIPLIED", [100, 50, 0]), ("NON-PREMULTIPLIED", [200, 100, 0])]:
        pixels = np.broadcast_to(np.array([*colour, 128], "u1")[:, None, None], (4, HEIGHT, WIDTH))
        write(f"alpha-{name.lower()}.tif", pixels.copy(), options=["PHOTOMETRIC=RGB", f"ALPHA={name}"])
    filled = make_values(dtype="i2")
    filled[:, :, :6] = -9999
    write("undeclared-fill.tif", filled)
    write("cog.tif", make_values(), driver="COG")


def write_georeferencing():
    for name, world in [("short.tif", "short.tfw"), ("long.tiff", "long.tiffw"), ("UPPER.TIF", "UPPER.TFW"), ("any.tif", "any.WLD")]:
        write_bare(name, make_values())
        write_world(world, ROTATED)
        write_pam(name, SRS)
    write_world("short.wld", ELSEWHERE)
    write("tags-before-world.tif", make_values())
    write_world("tags-before-world.tfw", ELSEWHERE)
    write("pam-before-tags.tif", make_values(special=[1, 2]), crs="EPSG:32632", nodata=1, scaling=(2, 7))
    band = "<Description>Depth</Description><NoDataValue>2</NoDataValue><UnitType>m</UnitType><Scale>0.5</Scale>"
    band += "<CategoryNames><Category/><Category>Sand &amp; silt</Category></CategoryNames>"
    band += '<Metadata><MDI key="STATISTICS_MAXIMUM">199</MDI></Metadata>'
    write_pam("pam-before-tags.tif", f'{SRS}{format_transform(ELSEWHERE)}<PAMRasterBand band="1">{band}</PAMRasterBand>')
    write("baseline.tif", make_values(2, "f4", special=[1 / 3]), options=["PROFILE=BASELINE"], crs="EPSG:4326",
          transform=[10, 0.5, 0, 50, 0, -0.5], nodata=float(np.float32(1 / 3)), scaling=(0.01, 5))
    for name, code, transform in [("latitude-first.tif", 4326, [50, 0, -0.5, 10, 0.5, 0]), ("northing-first.tif", 3035, [3e6, 0, -30, 4e6, 30, 0])]:
        write_bare(name, make_values())
        write_pam(name, f'<SRS dataAxisToSRSAxisMapping="1,2">{make_crs(f"EPSG:{code}").ExportToWkt()}</SRS>{format_transform(transform)}')
    write("points.tif", make_values())
    points = [gdal.GCP(10 + column / 9, 50 - row / 7, 0, column, row) for column, row in [(0, 0), (13, 0), (0, 11), (13, 11)]]
    gdal.Open(str(FOLDER / "points.tif")).SetGCPs(points, make_crs("EPSG:4326"))
    write_bare("esri-crs.tif", make_values())
    write_world("esri-crs.tfw", UTM)
    write_pam("esri-crs.tif", format_esri())
    picture = Image.fromarray(make_values()[0])
    picture.save(FOLDER / "esri-inches.tif", dpi=(10, 10))
    write_pam("esri-inches.tif", format_esri([(0.1, 1), (1.2, 0.9), (1.1, 0.1)]))
    picture.save(FOLDER / "esri-pixels.png")
    write_pam("esri-pixels.png", format_esri([(1, -1), (12, -2), (11, -10)]))
    cases.extend(["esri-inches.tif", "esri-pixels.png"])
    for name in ["both.png", "both.jpg"]:
        picture.save(FOLDER / name)
        place(name, "both.wld")
        write_pam(name, SRS + format_transform(ELSEWHERE))


def write_external_images():
    with gdal.config_options({"GDAL_TIFF_INTERNAL_MASK": "NO", "COMPRESS_OVERVIEW": "DEFLATE"}):
        write("masked.tif", make_values(3), mask=True)
        gdal.Open(str(FOLDER / "masked.tif")).BuildOverviews("NEAREST", [2])
        write("overviews.tif", make_values(shape=(23, 31)))
        gdal.Open(str(FOLDER / "overviews.tif")).BuildOverviews("AVERAGE", [2])
        gdal.Open(str(FOLDER / "overviews.tif.ovr")).BuildOverviews("AVERAGE", [2])


def write_pictures():
    for depth in [1, 2, 4, 8, 16]:
        write_png(f"grey-{depth}.png", random.integers(0, 2**depth, (1, HEIGHT, WIDTH)), 0, depth, interlaced=depth in (1, 4, 16))
    write_png("grey-clear.png", make_values(special=[2]), 0, 8, chunks=[(b"tRNS", b"\0\2")])
    write_png("grey-alpha.png", make_values(2), 4, 8)
    colours = make_values(3, special=[2, 2])
    colours[1, 1, 1] = 90
    write_png("rgb-clear.png", colours, 2, 8, interlaced=True, chunks=[(b"tRNS", b"\0\2" * 3)])
    palette = [(b"PLTE", bytes(range(48))), (b"tRNS", b"\xff\x80\0")]
    write_png("palette.png", make_values(top=16, special=[1, 2]), 3, 4, chunks=palette)
    write("rgba-16.png", make_values(4, "u2", 65535), driver="PNG", options=["WORLDFILE=YES"])
    picture = Image.fromarray(np.moveaxis(make_values(3), 0, -1))
    turned = Image.Exif()
    turned[274] = 6
    for name, world, options in [("baseline.jpg", "baseline.jgw", {"exif": turned}), ("progressive.jpeg", "progressive.jpegw", {"progressive": True, "subsampling": 1})]:
        picture.save(FOLDER / name, **options)
        place(name, world)
    write("masked.jpg", make_values(3), driver="JPEG", mask=True)


def describe(name):
    dataset = gdal.Open(str(FOLDER / name))
    bands = list(dataset)
    has_transform = dataset.GetGeoTransform(can_return_null=True) is not None
    crs = dataset.GetSpatialRef() if has_transform else dataset.GetGCPSpatialRef()
    transform = dataset.GetGeoTransform() if has_transform else gdal.GCPsToGeoTransform(dataset.GetGCPs())
    to_lon_lat = osr.CoordinateTransformation(crs, make_crs("EPSG:4326")) if not crs.IsCompound() else FROM_UTM

    def read_physical(band):
        values = band.ReadAsArray().astype("f8") * (band.GetScale() or 1) + (band.GetOffset() or 0)
        # Alpha is a band like any other to rasterlens.
        return values if band.GetMaskFlags() & gdal.GMF_ALPHA else np.where(band.GetMaskBand().ReadAsArray(), values, np.nan)

    physical = np.array([read_physical(band) for band in bands])
    levels = [bands, *([band.GetOverview(at) for band in bands] for at in range(bands[0].GetOverviewCount()))]
    stored = [np.array([band.ReadAsArray() for band in level], "f8") for level in levels]
    points = []
    for column, row in CELLS:
        lon, lat, _ = to_lon_lat.TransformPoint(*gdal.ApplyGeoTransform(transform, column + 0.5, row + 0.5))
        values = [None if np.isnan(value) else value for value in physical[:, row, column].tolist()]
        points.append([round(lon, 7), round(lat, 7), *values])
    return {
        "path": name,
        "files": sorted({Path(path).name for path in dataset.GetFileList()}),
        "levels": [{"shape": level.shape, "sha256": hashlib.sha256(level).hexdigest()[:16]} for level in stored],
        "counts": np.isfinite(physical).sum((1, 2)).tolist(),
        "points": points,
    }


ESRI_WKT = make_crs("EPSG:32633").ExportToWkt(["FORMAT=WKT1_ESRI"])
SRS = "<SRS>EPSG:32633</SRS>"
FROM_UTM = osr.CoordinateTransformation(make_crs("EPSG:32633"), make_crs("EPSG:4326"))
shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
write_tiffs()
write_georeferencing()
write_external_images()
write_pictures()
(FOLDER / "esri.prj").write_text(ESRI_WKT)
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(json.dumps(describe(name)) for name in cases) + "\n]\n")
