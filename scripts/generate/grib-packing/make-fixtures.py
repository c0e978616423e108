"""Makes test/fixtures/grib-packing: GRIB messages, JPEG 2000 images and SZIP chunks, with their writers' answers.

    micromamba create -n grib -c conda-forge python-eccodes gdal h5py openjpeg
    micromamba run -n grib python scripts/generate/grib-packing/make-fixtures.py

Each set is one .bin file, and a .json file that says where each case is in it. An answer is the SHA-256 of the values
as little-endian float64.
"""

import hashlib
import io
import json
import struct
import subprocess
import tempfile
from pathlib import Path

import eccodes
import h5py
import numpy as np
from osgeo import gdal

gdal.UseExceptions()
FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/grib-packing"
ROWS, COLUMNS = 11, 19
MISSING = 1e30
random = np.random.default_rng(1)


def make_field(rows=ROWS, columns=COLUMNS):
    """Returns a field that is smooth in part, noisy in part and flat in part, so that a coder uses all its options."""
    y, x = np.mgrid[:rows, :columns]
    field = 270 + 9 * np.sin(x / 5) * np.cos(y / 4) + random.normal(size=x.shape) * (y < rows // 3)
    field[rows // 2 : rows // 2 + 3] = 266
    return field


def make_holes(field):
    holes = np.where(random.random(field.shape) < 0.2, np.nan, field)
    holes[0, 0] = holes[-3:-1] = np.nan
    return holes


FIELD = make_field()
HOLES = make_holes(FIELD)


def digest(values):
    return hashlib.sha256(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()).hexdigest()


def write_set(name, cases):
    index, contents = [], b""
    for case in cases:
        data = case.pop("bytes")
        index.append({**case, "offset": len(contents), "length": len(data)})
        contents += data
    (FOLDER / f"{name}.bin").write_bytes(contents)
    (FOLDER / f"{name}.json").write_text("[\n" + ",\n".join(map(json.dumps, index)) + "\n]\n")


def encode(edition, values, packing="grid_simple", **keys):
    """Returns a message that ecCodes wrote."""
    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    grid = {"Ni": COLUMNS, "Nj": ROWS, "missingValue": MISSING, "bitsPerValue": 12}
    has_bitmap = int(np.isnan(values).any())
    for key, value in {**grid, "bitmapPresent": has_bitmap}.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=MISSING).ravel())
    for key, value in {"packingType": packing, **keys}.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=MISSING).ravel())
    return eccodes.codes_get_message(handle)


def decode(message):
    handle = eccodes.codes_new_from_message(message)
    eccodes.codes_set(handle, "missingValue", MISSING)
    values = eccodes.codes_get_values(handle)
    return np.where(values == MISSING, np.nan, values), eccodes.codes_get(handle, "packingType")


def describe(name, message, values=None, **more):
    decoded, packing = decode(message)
    values = decoded if values is None else values
    return {"name": name, "packing": packing, "count": values.size, "sha256": digest(values), "bytes": message, **more}


def encode_with_gdal(values, *options):
    """Returns a message that GDAL wrote, which packs complex fields with NCEP's g2clib."""
    source = gdal.GetDriverByName("MEM").Create("", COLUMNS, ROWS, 1, gdal.GDT_Float32)
    source.SetGeoTransform([0, 1, 0, 20, 0, -1])
    source.SetProjection("EPSG:4326")
    source.GetRasterBand(1).WriteArray(np.nan_to_num(values, nan=9999))
    if np.isnan(values).any():
        source.GetRasterBand(1).SetNoDataValue(9999)
    with tempfile.NamedTemporaryFile(suffix=".grib2") as file:
        gdal.GetDriverByName("GRIB").CreateCopy(file.name, source, options=list(options)).Close()
        return Path(file.name).read_bytes()


def split_grib2(message):
    sections, offset = {}, 16
    while offset < len(message) - 4:
        length, number = struct.unpack_from(">IB", message, offset)
        sections[number] = message[offset : offset + length]
        offset += length
    return sections


def join_grib2(sections):
    body = b"".join(sections)
    return b"GRIB\xff\xff\0\2" + struct.pack(">Q", len(body) + 20) + body + b"7777"


def pack_bits(numbers_and_widths):
    bits = "".join(format(number, f"0{width}b") for number, width in numbers_and_widths if width)
    return bytes(int(bits[i : i + 8].ljust(8, "0"), 2) for i in range(0, len(bits), 8))


def encode_wmo_second_order(values, lengths, has_secondary_bitmap, has_different_widths):
    """Returns GRIB1's own second-order packing, which ecCodes reads but does not write."""
    message = encode(1, values)
    handle = eccodes.codes_new_from_message(message)
    start = eccodes.codes_get(handle, "offsetSection4")
    groups = np.split(((values[~np.isnan(values)] - 250) * 64).astype(int), np.cumsum(lengths)[:-1])
    firsts = [int(group.min()) if group.size else 0 for group in groups]
    widths = [int(np.ptp(group)).bit_length() if group.size else 0 for group in groups]
    widths = widths if has_different_widths else [max(widths)] * len(groups)
    head = bytes(widths if has_different_widths else widths[:1])
    if has_secondary_bitmap:
        head += pack_bits((int(i == 0), 1) for length in lengths for i in range(length))
    first_order = pack_bits((first, 12) for first in firsts)
    second_order = pack_bits((v - first, width) for group, first, width in zip(groups, firsts, widths) for v in group)
    flags = 0x20 * has_secondary_bitmap + 0x10 * has_different_widths
    n1 = 22 + len(head)
    header = struct.pack(">HBHHHB", n1, flags, n1 + len(first_order), len(groups), sum(lengths), 0)
    body = b"\x50" + message[start + 4 : start + 10] + b"\x0c" + header + head + first_order + second_order
    rest = message[7:start] + (len(body) + 3).to_bytes(3, "big") + body + b"7777"
    return b"GRIB" + (len(rest) + 7).to_bytes(3, "big") + rest


def encode_run_lengths():
    """Returns template 5.200 with 4 bits and 10 levels, whose run lengths are in base 5."""
    sections = split_grib2(encode(2, FIELD))
    numbers = []
    for level, length in [(3, 1), (0, 40), (10, 2), (1, 130), (7, 5), (2, 31)]:
        numbers.append(level)
        numbers += [11 + int(digit) for digit in np.base_repr(length - 1, 5)[::-1] if length > 1]
    template = struct.pack(">IHBHHB10H", FIELD.size, 200, 4, 10, 10, 1, *range(5, 105, 10))
    for number, body in {5: template, 7: pack_bits((number, 4) for number in numbers)}.items():
        sections[number] = struct.pack(">IB", len(body) + 5, number) + body
    return join_grib2(sections.values())


def list_messages():
    for edition in (1, 2):
        name = f"GRIB{edition}"
        for bits in (1, 12, 27):
            yield describe(f"{name} simple, {bits} bits", encode(edition, FIELD, bitsPerValue=bits))
        yield describe(f"{name} simple, negative with a decimal scale", encode(edition, -FIELD, decimalPrecision=2))
        yield describe(f"{name} simple with a bitmap", encode(edition, HOLES))
        yield describe(f"{name} constant with a bitmap", encode(edition, HOLES * 0 + 2.5, decimalScaleFactor=1))
        yield describe(f"{name} with no values", encode(edition, FIELD * np.nan))
        for precision in (1, 2):
            yield describe(f"{name} IEEE, {32 * precision} bits", encode(edition, HOLES, "grid_ieee", precision=precision))
        for variant in ("", "_no_boustrophedonic", "_boustrophedonic"):
            yield describe(f"{name} second-order{variant}", encode(edition, HOLES, f"grid_second_order{variant}"))
    for variant in ("no_SPD", "SPD1", "SPD3"):
        yield describe(f"GRIB1 second-order {variant}", encode(1, FIELD, f"grid_second_order_{variant}"))
    yield describe_reduced_second_order()
    row_lengths = [int(count) for count in (~np.isnan(HOLES)).sum(axis=1)]
    yield describe("GRIB1 second-order by rows", encode_wmo_second_order(HOLES, row_lengths, False, True))
    yield describe("GRIB1 second-order in groups", encode_wmo_second_order(FIELD, [1, 94, 57, 57], True, True))
    yield describe("GRIB1 second-order of one width", encode_wmo_second_order(FIELD, [9, 100, 100], True, False))

    for packing in ("jpeg", "png", "ccsds", "complex", "complex_spatial_differencing"):
        for bits in (7, 16, 23):
            yield describe(f"{packing}, {bits} bits", encode(2, FIELD, f"grid_{packing}", bitsPerValue=bits))
        yield describe(f"{packing} with a bitmap", encode(2, HOLES, f"grid_{packing}"))
        yield describe(f"{packing}, constant", encode(2, FIELD * 0 + 7, f"grid_{packing}"))
    yield describe("png, 32 bits", encode(2, FIELD, "grid_png", bitsPerValue=32))
    yield describe("ccsds, 32 bits", encode(2, FIELD, "grid_ccsds", bitsPerValue=32))
    yield describe("ccsds, short intervals", encode(2, FIELD, "grid_ccsds", ccsdsBlockSize=8, ccsdsRsi=3, bitsPerValue=3))
    yield describe("ccsds, restricted", encode(2, FIELD, "grid_ccsds", ccsdsFlags=30, bitsPerValue=2))
    yield describe("ccsds, not preprocessed", encode(2, FIELD, "grid_ccsds", ccsdsFlags=6))
    yield describe("run lengths", encode_run_lengths())
    logarithms = encode(2, FIELD - 265, "grid_simple_log_preprocessing")
    # The last bit of an exponential differs between libraries.
    yield describe("logarithms", logarithms, decode(logarithms)[0].astype("f4"), dataType="float32")

    for bits in (1, 2, 4):
        yield describe_gdal_png(bits)
    for order in (0, 1, 2):
        options = ["DATA_ENCODING=COMPLEX_PACKING", "DECIMAL_SCALE_FACTOR=1", f"SPATIAL_DIFFERENCING_ORDER={order}"]
        yield describe(f"g2clib's complex, order {order}", encode_with_gdal(FIELD, *options))
        message = encode_with_gdal(HOLES, *options)
        yield describe(f"g2clib's complex with missing values, order {order}", message)
    sections = split_grib2(message)
    sections[5] = sections[5][:22] + b"\2" + sections[5][23:]
    yield describe("complex with secondary missing values", join_grib2(sections.values()))

    first, second = (split_grib2(encode(2, values)) for values in (HOLES, HOLES * 2))
    whole = split_grib2(encode(2, FIELD))
    earlier_bitmap = b"\0\0\0\6\6\xfe"
    joined = join_grib2([*first.values(), *(whole[n] for n in (3, 4, 5, 6, 7)), second[4], second[5], earlier_bitmap, second[7]])
    for field, alone in enumerate((first, whole, second)):
        yield describe(f"field {field} of three", joined, decode(join_grib2(alone.values()))[0], field=field)

    # Whatever the scanning mode, the answer is the array that was stored.
    whole_numbers = np.round(HOLES)
    for edition, by_columns, alternates in [(1, 1, 0), (2, 1, 0), (2, 0, 1), (2, 1, 1)]:
        stored = (whole_numbers.T if by_columns else whole_numbers).copy()
        if alternates:
            stored[1::2] = stored[1::2, ::-1]
        mode = 32 * by_columns + 16 * alternates
        yield describe(f"GRIB{edition} scanning mode {mode}", encode(edition, stored, scanningMode=mode), whole_numbers)


def describe_gdal_png(bits):
    """ecCodes does not read a PNG image of under 8 bits, so the answer is the array, whose rows GDAL stores upwards."""
    values = FIELD // 1 % 2**bits
    message = encode_with_gdal(values, "DATA_ENCODING=PNG", f"NBITS={bits}")
    case = {"name": f"GDAL's PNG, {bits} bits", "packing": "grid_png", "count": values.size}
    return {**case, "sha256": digest(values[::-1]), "bytes": message}


def describe_reduced_second_order():
    """ecCodes reads each reversed row of a reduced grid one place too late, so the answer is what it was given."""
    row_lengths = [20, 36, 48, 60, 60, 48, 36, 20]
    corners = {"latitudeOfFirstGridPoint": 73799, "latitudeOfLastGridPoint": -73799, "longitudeOfLastGridPoint": 354000}
    values = np.round(make_field(8, 41)).ravel()
    handle = eccodes.codes_grib_new_from_samples("reduced_gg_pl_32_grib1")
    eccodes.codes_set_key_vals(handle, {"N": 4, "Nj": 8, "bitsPerValue": 8, **corners})
    eccodes.codes_set_array(handle, "pl", row_lengths)
    eccodes.codes_set_values(handle, values)
    eccodes.codes_set(handle, "packingType", "grid_second_order_boustrophedonic")
    assert eccodes.codes_get(handle, "boustrophedonicOrdering")
    case = {"name": "GRIB1 second-order on a reduced grid", "packing": "grid_second_order", "count": values.size}
    return {**case, "sha256": digest(values), "bytes": eccodes.codes_get_message(handle)}


def list_images():
    """Yields what opj_compress writes. The answer is what opj_decompress reads, as one plane after another."""
    cases = {
        "the defaults": (1, 12, "u", ""),
        "signed samples": (1, 16, "s", ""),
        "a colour transform in a JP2 file": (3, 8, "u", "-mct 1"),
        "tiles with offsets": (1, 8, "u", "-t 13,9 -d 5,3 -T 2,1 -TP R"),
        "every style of block": (1, 10, "u", "-M 63 -b 16,4 -SOP -EPH"),
        "raw passes in layers": (1, 12, "u", "-M 1 -r 8,3,2,1"),
        "passes left out": (1, 12, "u", "-r 6"),
        **{order: (2, 4, "u", f"-p {order} -c [16,8],[8,8] -d 3,9 -r 2,1") for order in "LRCP RLCP RPCL PCRL CPRL".split()},
        "the 9-7 wavelet": (3, 8, "u", "-I -mct 1 -r 4"),
    }
    rows, columns = 21, 26
    for name, (count, bits, sign, options) in cases.items():
        planes = np.array([make_field(rows, columns) for _ in range(count)])
        planes = (planes - planes.min()) / np.ptp(planes) * (2**bits - 1) - (sign == "s") * 2 ** (bits - 1)
        dtype = f"<{'i' if sign == 's' else 'u'}{1 if bits <= 8 else 2}"
        with tempfile.TemporaryDirectory() as folder:
            source, image, back = (Path(folder, file) for file in ("a.rawl", "a.jp2" if "JP2" in name else "a.j2k", "b.rawl"))
            planes.astype(dtype).tofile(source)
            layout = f"{columns},{rows},{count},{bits},{sign}"
            command = ["opj_compress", "-i", source, "-o", image, "-F", layout, "-n", "3", *options.split()]
            subprocess.run(command, check=True, capture_output=True)
            subprocess.run(["opj_decompress", "-i", image, "-o", back], check=True, capture_output=True)
            values = np.fromfile(back, dtype)
            yield {"name": name, "shape": [count, rows, columns], "sha256": digest(values), "bytes": image.read_bytes()}


def list_szip_chunks():
    """Yields chunks that HDF5 compressed. The answer is the SHA-256 of the chunk's own bytes."""
    for dtype in ("u1", "<i2", ">u2", "<i4", ">f4", "<f8"):
        for coding, block, columns in (("nn", 8, 16), ("ec", 10, 23)):
            values = np.round(make_field(9, columns) - 255).astype(dtype)
            with h5py.File(io.BytesIO(), "w") as file:
                array = file.create_dataset("a", data=values, chunks=values.shape, compression="szip", compression_opts=(coding, block))
                skipped_filters, chunk = array.id.read_direct_chunk((0, 0))
                assert not skipped_filters
                client_data = array.id.get_create_plist().get_filter(0)[2]
            answer = {"size": values.nbytes, "sha256": hashlib.sha256(values.tobytes()).hexdigest()}
            yield {"name": f"{dtype} {coding} {block}", "clientData": client_data, **answer, "bytes": chunk}


def list_located_messages():
    """Yields messages of the values NaN, 1, 2 and so on to 23, with ecCodes' latitudes and longitudes."""
    corners = ["latitudeOfFirst", "longitudeOfFirst", "latitudeOfLast", "longitudeOfLast"]

    def place(*degrees):
        return {f"{corner}GridPointInDegrees": float(value) for corner, value in zip(corners, degrees)}

    steps = {"iDirectionIncrementInDegrees": 60.0, "jDirectionIncrementInDegrees": 30.0}
    lambert = {"LoVInDegrees": 262.5, "LaDInDegrees": 38.5, "Latin1InDegrees": 38.5, "Latin2InDegrees": 38.5}
    cases = {
        "global": ("regular_ll_sfc_grib2", {"Ni": 6, "Nj": 4, "scanningMode": 64, **place(-45, 0, 45, 300), **steps}),
        "lambert": ("GRIB2", {"gridType": "lambert", "shapeOfTheEarth": 6, "Nx": 6, "Ny": 4, "scanningMode": 64, **lambert, "DxInMetres": 3e5, "DyInMetres": 3e5, **place(21, 237)}),
        "reduced": ("reduced_gg_pl_32_grib2", {"N": 2, "Nj": 4, **place(59.444408, 0, -59.444408, 315), "pl": [4, 8, 8, 4]}),
    }
    for name, (sample, keys) in cases.items():
        handle = eccodes.codes_grib_new_from_samples(sample)
        for key, value in {**keys, "missingValue": MISSING, "bitmapPresent": 1}.items():
            (eccodes.codes_set_array if key == "pl" else eccodes.codes_set)(handle, key, value)
        eccodes.codes_set_values(handle, [MISSING, *range(1, 24)])
        places = {key: eccodes.codes_get_array(handle, f"{key}s").round(8).tolist() for key in ("latitude", "longitude")}
        yield {"name": name, **places, "bytes": eccodes.codes_get_message(handle)}


FOLDER.mkdir(exist_ok=True)
write_set("messages", list_messages())
write_set("located", list_located_messages())
write_set("images", list_images())
write_set("szip", list_szip_chunks())
