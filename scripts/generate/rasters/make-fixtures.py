"""Writes the JP2, VRT and rarer TIFF files of test/fixtures/rasters, with what GDAL reads from each in cases.json.

Run it from the repository's root, with GDAL 3.12 and its JPEG XL and OpenJPEG support, and with tiffcp and opj_compress
on the path. To try larger files than those that are committed, give another folder and a factor for their sides.
"""

import hashlib
import json
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array

gdal.UseExceptions()
FOLDER = Path(sys.argv[1] if len(sys.argv) > 1 else "test/fixtures/rasters")
FACTOR = int(sys.argv[2]) if len(sys.argv) > 2 else 1
HEIGHT, WIDTH = 21 * FACTOR, 30 * FACTOR
random = np.random.default_rng(7)
cases = []


def make_values(dtype, bands=1, top=200, shape=(HEIGHT, WIDTH), noise=0.02):
    y, x = np.indices(shape)
    waves = np.array([np.sin(x / 23 + band) * np.cos(y / 17) for band in range(bands)])
    return ((0.5 + 0.45 * waves + noise * random.random(waves.shape)) * top).astype(dtype)


def in_memory(values, crs="EPSG:32633", transform=(500000, 30, 0, 5200000, 0, -30)):
    dataset = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(values))
    if crs:
        dataset.SetProjection(crs)
        dataset.SetGeoTransform(transform)
    return dataset


def write(name, source, options=""):
    driver = {".jp2": "-of JP2OpenJPEG", ".j2k": "-of JP2OpenJPEG", ".vrt": "-of VRT", ".tif": ""}[Path(name).suffix]
    gdal.Translate(name, source, options=f"{driver} {options}").Close()
    return name


def split_parts(values):
    """Returns an array of bands, with two for each complex one."""
    values = values.reshape(-1, *values.shape[-2:])
    if not np.iscomplexobj(values):
        return values.astype("<f8")
    return np.stack([values.real, values.imag], 1).reshape(-1, *values.shape[1:]).astype("<f8")


def list_points(dataset):
    """Returns the longitude, latitude and masked values of some cells."""
    bands = [dataset.GetRasterBand(band + 1) for band in range(dataset.RasterCount)]
    to_lon_lat = gdal.Transformer(dataset, None, ["DST_SRS=EPSG:4326", "RPC_PIXEL_ERROR_THRESHOLD=0.0001"])
    points = []
    for across, down in [(0, 0), (0.3, 0.8), (0.55, 0.45), (0.9, 0.2), (0.999, 0.999)]:
        column, row = int(across * dataset.RasterXSize), int(down * dataset.RasterYSize)
        values = []
        for band in bands:
            is_masked = band.GetMaskBand().ReadAsArray(column, row, 1, 1)[0, 0] == 0
            is_hidden = is_masked and not band.GetMaskFlags() & gdal.GMF_ALPHA
            for part in split_parts(band.ReadAsArray(column, row, 1, 1)).ravel():
                value = part * (band.GetScale() or 1) + (band.GetOffset() or 0)
                values.append(None if is_hidden or np.isnan(value) else value)
        # Near a corner, a slip of half a cell in either direction is caught.
        inset = 0.1 if len(points) % 2 else 0.9
        points.append([*to_lon_lat.TransformPoint(0, column + inset, row + inset)[1][:2], *values])
    return points


def record(name, tolerance=0, like=None):
    """Adds a case. `like` is a file with the same values, for one that GDAL cannot read."""
    dataset = gdal.Open(like or name)
    bands = [dataset.GetRasterBand(band + 1) for band in range(dataset.RasterCount)]
    overview_count = bands[0].GetOverviewCount() if name.endswith(".jp2") else 0
    levels = []
    for level in [bands, *[[band.GetOverview(index) for band in bands] for index in range(overview_count)]]:
        values = np.concatenate([split_parts(band.ReadAsArray()) for band in level])
        digest = hashlib.sha256(np.nan_to_num(values, nan=-1).tobytes()).hexdigest()[:16]
        levels.append({"shape": values.shape, **({"mean": values.mean()} if tolerance else {"sha256": digest})})
    cases.append({"path": name, "tolerance": tolerance, "levels": levels, "points": list_points(dataset)})


def run(command):
    subprocess.run(command.split(), check=True, capture_output=True)


def place_by_sidecars(name, world_extension):
    Path(name).with_suffix(world_extension).write_text("30\n0\n0\n-30\n500015\n5199985\n")
    Path(f"{name}.aux.xml").write_text("<PAMDataset><SRS>EPSG:32633</SRS></PAMDataset>\n")


def make_fax_tiffs():
    # The rows have a run of every length that has a code word, in both colours.
    lengths = [*range(64), *range(64, 2700, 64)]
    rows = [[0] * length + [1] * length + [0] * (5400 - 2 * length) for length in lengths]
    every_run = in_memory(np.array(rows, "u1"), transform=(500000, 1, 0, 5200000, 0, -1))
    record(write("fax-every-run.tif", every_run, "-co NBITS=1 -co COMPRESS=CCITTRLE -co BLOCKYSIZE=200"))
    speckles = in_memory((make_values("u1", noise=0.4) > 140).astype("u1"))
    record(write("fax-group3.tif", speckles, "-co NBITS=1 -co COMPRESS=CCITTFAX3 -co BLOCKYSIZE=8"))
    tiles = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"
    record(write("fax-group4.tif", speckles, f"-co NBITS=1 -co COMPRESS=CCITTFAX4 {tiles}"))
    for name, options in [("fax-2d-padded", "g3:2d:fill"), ("fax-reversed", "g3:2d -f lsb2msb"), ("lzw-reversed", "lzw -f lsb2msb")]:
        run(f"tiffcp -c {options} fax-group3.tif {name}.tif")
        place_by_sidecars(f"{name}.tif", ".tfw")
        record(f"{name}.tif")


def make_jpeg_xl_tiffs():
    heights = make_values("f4", top=3000) - 700
    heights[0, :3, :5] = np.nan
    classes = make_values("u1", top=6, noise=0.1) * 30
    for name, values, options in [
        ("bytes-fastest", make_values("u1"), "-co JXL_EFFORT=1"),
        ("classes", classes, "-co JXL_EFFORT=9"),
        ("rgba", make_values("u1", 4), ""),
        ("five-bands", make_values("u2", 5, 4000), "-co JXL_EFFORT=7"),
        ("planar-big-endian", make_values("u2", 2, 65000), "-co JXL_EFFORT=3 -co INTERLEAVE=BAND -co ENDIANNESS=BIG"),
        ("floats", heights, ""),
        ("floats-fastest", heights, "-co JXL_EFFORT=1 -co BLOCKXSIZE=32 -co BLOCKYSIZE=32"),
        ("groups", make_values("u1", 1, 12, (150, 1100), 0), "-co BLOCKYSIZE=150"),
    ]:
        record(write(f"jxl-{name}.tif", in_memory(values), f"-co COMPRESS=JXL -co TILED={'NO' if name == 'groups' else 'YES'} {options}"))
    lossy = "-co COMPRESS=JXL -co JXL_LOSSLESS=NO"
    record(write("jxl-lossy.tif", in_memory(make_values("u1", 3)), lossy), tolerance=1)
    write("jxl-lossy-floats.tif", in_memory(make_values("f4")), lossy)


def wrap_in_tiff(name, codestream, compression, bands, bits):
    """Writes a TIFF of one strip that holds a codestream, as GDAL cannot."""
    data = Path(codestream).read_bytes()
    tags = {256: WIDTH, 257: HEIGHT, 258: bits, 259: compression, 262: 2 if bands == 3 else 1, 273: 8, 277: bands, 279: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    Path(name).write_bytes(struct.pack("<2sHI", b"II", 42, 8 + len(data)) + data + struct.pack("<H", len(tags)) + entries + bytes(4))
    place_by_sidecars(name, ".tfw")


def make_jp2_files():
    lossless = "-co REVERSIBLE=YES -co QUALITY=100"
    scene = in_memory(make_values("u2", 1, 12, (140 * FACTOR, 270 * FACTOR), 0) + 1000)
    tiles = f"{lossless} -co BLOCKXSIZE=128 -co BLOCKYSIZE=128 -co RESOLUTIONS=3"
    for name, options in [
        ("tiles", "-co NBITS=15 -co PLT=YES"),
        ("tlm-parts", "-co TLM=YES -co TILEPARTS=RESOLUTIONS -co PROGRESSION=RPCL"),
        ("parts", "-co TILEPARTS=RESOLUTIONS -co SOP=YES -co EPH=YES"),
        ("by-position", "-co PROGRESSION=PCRL -co PRECINCTS={32,32},{32,32},{32,32}"),
    ]:
        record(write(f"{name}.jp2", scene, f"{tiles} {options}"))
    # A tile that is wider than a block is decoded in windows.
    wide = in_memory(make_values("u1", 1, 12, (32 * FACTOR, 1100), 0))
    one_tile = f"-co BLOCKXSIZE=1100 -co BLOCKYSIZE={32 * FACTOR} -co RESOLUTIONS=3"
    record(write("one-tile.jp2", wide, f"{lossless} {one_tile}"))
    record(write("lossy-layers.jp2", wide, f"-co QUALITY=2,5 {one_tile}"), tolerance=1)
    record(write("signed.jp2", in_memory(make_values("i2", top=900) - 400), f"{lossless} -a_nodata 54 -co GEOBOXES_AFTER_JP2C=YES"))
    record(write("rgba.jp2", in_memory(make_values("u1", 4)), f"{lossless} -colorinterp red,green,blue,alpha"))
    chroma = make_values("u1", 2, shape=(HEIGHT, WIDTH))
    Path("source.raw").write_bytes(make_values("u1", shape=(2 * HEIGHT, 2 * WIDTH)).tobytes() + chroma.tobytes())
    run(f"opj_compress -i source.raw -o ycbcr.jp2 -n 3 -mct 0 -F {2 * WIDTH},{2 * HEIGHT},3,8,u@1x1:2x2:2x2")
    place_by_sidecars("ycbcr.jp2", ".j2w")
    record("ycbcr.jp2", tolerance=1)
    values = make_values("u1", top=8)
    gml = f"{lossless} -co GeoJP2=NO"
    record(write("gml-utm.jp2", in_memory(values), gml))
    record(write("gml-lat-lon.jp2", in_memory(values, "EPSG:4326", (10, 0.1, 0.01, 50, 0.02, -0.2)), f"{gml} -co GMLJP2V2_DEF=YES"))
    record(write("gml-northing-first.jp2", in_memory(values, "EPSG:3035", (4300000, 100, 0, 3000000, 0, -100)), gml))
    write("world-file.jp2", in_memory(values), f"{gml} -co GMLJP2=NO")
    place_by_sidecars("world-file.jp2", ".j2w")
    record("world-file.jp2")
    record(write("bare.j2k", in_memory(make_values("u2", top=4000)), f"{lossless} -co NBITS=12"))
    wrap_in_tiff("jpeg2000.tif", "bare.j2k", 34712, 1, 12)
    record("jpeg2000.tif", like="bare.j2k")
    write("aperio.jp2", in_memory(make_values("u1", 3)), lossless)
    wrap_in_tiff("aperio.tif", "aperio.jp2", 33005, 3, 8)
    record("aperio.tif", like="aperio.jp2")
    # Neither the image nor its tiles start at the origin, and the tiles' size is odd.
    gdal.Translate("source.pgm", write("source.tif", scene, "-srcwin 0 0 140 50"), format="PNM").Close()
    run("opj_compress -i source.pgm -o offset.jp2 -d 12,8 -T 3,2 -t 75,45 -n 2")
    place_by_sidecars("offset.jp2", ".j2w")
    record("offset.jp2", like="source.tif")
    for path in Path().glob("source.*"):
        path.unlink()


def make_complex_tiffs():
    def make_complex(bands):
        values = make_values("i2", bands, 600, (9, 12)) - 300 + 1j * (make_values("i2", bands, 90, (9, 12)) - 60)
        values[:, 0, 0] = -99 + 5j
        return in_memory(values)

    record(write("cint16.tif", make_complex(1), "-ot CInt16 -a_nodata -99 -co COMPRESS=DEFLATE -co PREDICTOR=2"))
    record(write("cint32.tif", make_complex(2), "-ot CInt32 -co ENDIANNESS=BIG -co INTERLEAVE=BAND -co COMPRESS=LZW"))
    record(write("cfloat32.tif", make_complex(2), "-ot CFloat32 -a_scale 0.5 -co COMPRESS=DEFLATE"))
    record(write("cfloat64.tif", make_complex(1), "-ot CFloat64 -co ENDIANNESS=BIG -co COMPRESS=DEFLATE"))


def make_rpc_tiffs():
    def polynomial(*first):
        return " ".join(map(str, [*first, *(0.002 * random.random(20 - len(first)))]))

    image = in_memory(make_values("u1", noise=0.5), crs=None)
    rpc = {"LINE_OFF": HEIGHT / 2, "SAMP_OFF": WIDTH / 2, "LAT_OFF": 46.5, "LONG_OFF": 8.2, "HEIGHT_OFF": 1200}
    rpc |= {"LINE_SCALE": HEIGHT / 2, "SAMP_SCALE": WIDTH / 2, "LAT_SCALE": 0.1, "LONG_SCALE": 0.15, "HEIGHT_SCALE": 500}
    rpc |= {"LINE_NUM_COEFF": polynomial(0.01, 0.1, -1.05, 0.05), "SAMP_NUM_COEFF": polynomial(0.02, 1.02, 0.08, -0.1)}
    rpc |= {"LINE_DEN_COEFF": polynomial(1), "SAMP_DEN_COEFF": polynomial(1)}
    image.SetMetadata({name: str(value) for name, value in rpc.items()}, "RPC")
    record(write("rpc-tag.tif", image))
    record(write("rpc-big-endian.tif", image, "-co ENDIANNESS=BIG"))
    record(write("rpb-file.tif", image, "-co PROFILE=BASELINE -co RPB=YES"))
    record(write("text-file.tif", image, "-co PROFILE=BASELINE -co RPCTXT=YES"))
    record(write("rpc.vrt", "rpc-tag.tif"))


def make_vrts():
    def tile(name, values, left, top, size=30, options=""):
        transform = (500000 + 30 * left * FACTOR, size, 0, 5200000 - 30 * top * FACTOR, 0, -size)
        return write(f"tiles/{name}.tif", in_memory(values, transform=transform), f"-co COMPRESS=DEFLATE {options}")

    def build(name, sources, options=""):
        gdal.BuildVRT(name, sources, options=options).Close()
        record(name)

    os.mkdir("tiles")
    holed = make_values("i2", top=900, noise=0.3) - 300
    holed[:, : HEIGHT // 2, : WIDTH // 3] = -1
    west, east = [tile(name, holed, *corner, options="-a_nodata -1") for name, corner in [("west", (0, 0)), ("east", (24, 7))]]
    shifted = tile("shifted", holed, 11.31, 3.77, options="-a_nodata -1")
    coarse = tile("coarse", make_values("i2", noise=0.5), 5, 2, 70)
    build("overlap.vrt", [west, east])
    build("hidden-nodata.vrt", [west, east], "-hidenodata -vrtnodata 7")
    build("shifted.vrt", [west, shifted])
    build("resolutions.vrt", [coarse, west, shifted])
    build("stack.vrt", [west, tile("floats", make_values("f4"), 3, 3), "gml-utm.jp2"], "-separate")
    colours = make_values("u1", 4, noise=0.1)
    colours[3] = 255 * (holed[0] != -1)
    masked = [tile(f"masked-{left}", colours, left, 2, options="-b 1 -b 2 -b 3 -mask 4") for left in (0, 20)]
    build("masks.vrt", masked)
    build("added-alpha.vrt", [*masked, tile("rgb", colours[:3], 40, 9)], "-addalpha")
    build("alpha.vrt", [tile(f"rgba-{left}", colours, left, 2) for left in (0, 20)])
    record(write("window.vrt", east, f"-srcwin -4 3 {WIDTH} {HEIGHT} -a_scale 0.1 -a_offset 5"))
    record(write("shrunk.vrt", east, "-outsize 43% 70%"))
    record(write("enlarged.vrt", "overlap.vrt", "-outsize 170% 300%"))
    record(write("scaled.vrt", east, "-ot Byte -scale -200 500 0 255 -a_nodata 0"))
    record(write("gamma.vrt", east, "-ot Byte -scale -200 500 0 255 -exponent 0.6 -a_nodata 0"))
    record(write("unscaled.vrt", "window.vrt", "-unscale -ot Float32"))
    classes, palette = in_memory(make_values("u1", top=4)), gdal.ColorTable()
    palette.CreateColorRamp(0, (200, 30, 0), 3, (10, 90, 250))
    classes.GetRasterBand(1).SetColorTable(palette)
    record(write("expanded.vrt", write("tiles/palette.tif", classes, "-co NBITS=2"), "-expand rgb"))
    write("bilinear.vrt", east, "-outsize 50% 50% -r bilinear")
    gdal.Warp("warped.vrt", east, format="VRT", dstSRS="EPSG:4326").Close()
    # Each of these tiles has an overview whose values differ from its own.
    for left in (0, 600):
        name = tile(f"pyramid-{left}", np.full((1, 400, 600), 10 + left // 600, "u1"), left / FACTOR, 0, options="-co TILED=YES")
        with gdal.Open(name, gdal.GA_Update) as dataset:
            dataset.BuildOverviews("NEAREST", [2])
            dataset.GetRasterBand(1).GetOverview(0).Fill(20 + left // 600)
    build("pyramids.vrt", ["tiles/pyramid-0.tif", "tiles/pyramid-600.tif"])


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
os.chdir(FOLDER)
for make in [make_fax_tiffs, make_jpeg_xl_tiffs, make_jp2_files, make_complex_tiffs, make_rpc_tiffs, make_vrts]:
    make()
Path("cases.json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
