"""Makes test/fixtures/pcodec. Each answer is the SHA-256 of the values that were given to the compressor.

    pip install "pcodec>=1" numcodecs "zarr>=3.1.3"
    python scripts/generate/pcodec/make-fixtures.py
"""

import hashlib
import json
import shutil
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from pcodec import ChunkConfig, DeltaSpec, ModeSpec, PagingSpec, standalone
from zarr.codecs import TransposeCodec, ZstdCodec
from zarr.codecs.numcodecs import FixedScaleOffset, PCodec

FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/pcodec"
# This is one full batch of 256 numbers and a part of another.
COUNT = 300
random = np.random.default_rng(21032)
wave = np.round(40 * np.sin(np.arange(COUNT) / 9) + random.normal(size=COUNT))
repeats = np.resize(random.integers(-40, 40, 23), COUNT)

DELTAS = {
    "none": (DeltaSpec.no_op(), np.round(random.laplace(size=COUNT) * 3)),
    "consecutive": (DeltaSpec.try_consecutive(2), wave),
    "lookback": (DeltaSpec.try_lookback(), repeats),
    "conv1": (DeltaSpec.try_conv1(3), wave),
}


def digest(values):
    """Hashes values as rasterlens returns them, which for float16 is as float32."""
    return hashlib.sha256(values.astype("float32" if values.dtype == "float16" else values.dtype).tobytes()).hexdigest()


def add_extremes(values):
    """Ends the values with the extremes of their type, which need the widest offsets and make sums wrap around."""
    if values.dtype.kind == "f":
        info = np.finfo(values.dtype)
        extremes = [np.nan, np.inf, -np.inf, -0.0, info.max, info.min, info.smallest_subnormal]
    else:
        extremes = [np.iinfo(values.dtype).min, np.iinfo(values.dtype).max]
    return np.concatenate([values, np.array(extremes, values.dtype)])


def list_modes(dtype, counts):
    """Yields each mode that a type can have, with values that suit it. pcodec falls back to classic for any others."""
    bits = 8 * dtype.itemsize
    if dtype.kind == "f":
        tenths = (counts / 10).astype(dtype)
        yield "classic", ModeSpec.classic(), (counts + 100).astype(dtype)
        yield "float-mult", ModeSpec.try_float_mult(0.1), tenths
        yield "float-quant", ModeSpec.try_float_quant({16: 4, 32: 17, 64: 46}[bits]), counts.astype(dtype)
        yield "dict", ModeSpec.try_dict(), tenths
    else:
        base = {8: 2, 16: 301, 32: 1_000_003, 64: 10**17 + 3}[bits]
        counts = (counts + (50 if dtype.kind == "u" else 0)).astype(dtype)
        yield "classic", ModeSpec.classic(), counts
        yield "int-mult", ModeSpec.try_int_mult(base), counts * dtype.type(base)
        if bits > 8:
            yield "dict", ModeSpec.try_dict(), counts * dtype.type(base)


def list_streams():
    """Yields the name, the values and the settings of each standalone file."""
    for name in ("uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float16", "float32", "float64"):
        dtype = np.dtype(name)
        for delta_name, (delta, counts) in DELTAS.items():
            # Conv1 has no 64-bit form. Unsigned types differ from signed ones only in their last step.
            if (delta_name == "conv1" and dtype.itemsize == 8) or (dtype.kind == "u" and delta_name != "none"):
                continue
            for mode_name, mode, values in list_modes(dtype, counts):
                values = values if delta_name == "conv1" else add_extremes(values)
                yield f"{name} {mode_name} {delta_name}", values, dict(mode_spec=mode, delta_spec=delta)
    yield "several chunks", wave.astype("float32"), dict(paging_spec=PagingSpec.equal_pages_up_to(70))
    yield "one value throughout", np.full(COUNT, 273.15, "float32"), {}
    yield "full-width offsets", random.integers(0, 2**64, 40, "uint64"), {}
    yield "quantization within the low word", (wave / 7).astype("float32").astype("float64"), dict(
        mode_spec=ModeSpec.try_float_quant(29)
    )


def write_streams():
    """Writes the files end to end, since each has only a few hundred bytes."""
    with open(FOLDER / "streams.bin", "wb") as file:
        for name, values, settings in list_streams():
            offset = file.tell()
            length = file.write(standalone.simple_compress(values, ChunkConfig(enable_8_bit=True, **settings)))
            where = dict(offset=offset, length=length)
            yield dict(name=name, dataType=values.dtype.name, count=values.size, **where, sha256=digest(values))


def write_arrays():
    field = (280 + wave / 4).reshape(15, 20).astype("float32")
    packing = dict(offset=280, scale=4, dtype="<f4", astype="<i2")
    v3 = dict(serializer=PCodec(), compressors=None)
    v2 = dict(zarr_format=2, compressors=numcodecs.PCodec())
    arrays = {
        "v3": (field, v3),
        "v3-float16": (field.astype("float16"), v3),
        "v3-sharded": (field.astype("float64"), v3 | dict(chunks=(8, 10), shards=(16, 20))),
        "v3-transposed-zstd": (field, v3 | dict(filters=[TransposeCodec(order=(1, 0))], compressors=ZstdCodec())),
        "v3-packed": (field, v3 | dict(filters=[FixedScaleOffset(**packing)])),
        "v2-compressor": (field.astype("int64"), v2),
        "v2-filter": (field, v2 | dict(filters=[numcodecs.PCodec()], compressors=numcodecs.Zlib())),
        "v2-packed": (field, v2 | dict(filters=[numcodecs.FixedScaleOffset(**packing)])),
    }
    for name, (values, settings) in arrays.items():
        zarr.create_array(FOLDER / f"{name}.zarr", data=values, **(dict(chunks=values.shape) | settings))
        yield dict(path=f"{name}.zarr", sha256=digest(values))


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir(parents=True)
for file_name, cases in (("streams.json", write_streams()), ("cases.json", write_arrays())):
    (FOLDER / file_name).write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
