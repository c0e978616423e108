"""Writes test/fixtures/hdf5, with answers from h5py and netCDF4.

Run it from the repository's root, with conda-forge's h5py, hdf5plugin, netCDF4 and h5netcdf:

    python scripts/generate/hdf5/make-fixtures.py
"""

import ctypes
import hashlib
import json
import shutil
from contextlib import contextmanager
from pathlib import Path

import h5netcdf
import h5py
import hdf5plugin
import netCDF4
import numpy as np

FOLDER = Path("test/fixtures/hdf5")
# h5py does not wrap every setting, so some are made through the library that it has loaded.
library = ctypes.CDLL(h5py.h5p.__file__)
cases = []


def ramp(shape, dtype="i2"):
    """Returns values that differ from their neighbours, and that compress well."""
    return (np.arange(np.prod(shape)) % 23 * 5 + 1).reshape(shape).astype(dtype)


def call(name, properties, *arguments):
    assert getattr(library, name)(ctypes.c_int64(properties.id), *arguments) >= 0


def add_case(file, name, values, **more):
    values = np.array(values, "f8")
    values[np.isnan(values)] = np.nan
    digest = hashlib.sha256(values.tobytes()).hexdigest()
    cases.append({"file": file, "variable": name, "shape": values.shape, "sha256": digest, **more})


@contextmanager
def hdf5_file(file, libver="latest", configure=None, has_answers=True):
    """Yields a new file. Each of its datasets of two or more dimensions becomes a case."""
    creation, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    creation.set_obj_track_times(False)
    access.set_libver_bounds(getattr(h5py.h5f, f"LIBVER_{libver.upper()}"), h5py.h5f.LIBVER_LATEST)
    if configure:
        configure(creation)
    with h5py.File(h5py.h5f.create(bytes(FOLDER / file), fcpl=creation, fapl=access)) as written:
        yield written

    def visit(name, node):
        if has_answers and isinstance(node, h5py.Dataset) and node.ndim >= 2:
            add_case(file, name, node[...])

    with h5py.File(FOLDER / file) as stored:
        stored.visititems(visit)


@contextmanager
def netcdf_file(file, create=lambda path: netCDF4.Dataset(path, "w")):
    """Yields a new file. Each of its variables of numbers with two or more dimensions becomes a case."""
    with create(FOLDER / file) as written:
        yield written

    def visit(group):
        for name, variable in group.variables.items():
            if variable.ndim >= 2 and variable[...].dtype.kind in "iuf":
                add_case(file, f"{group.path}/{name}".lstrip("/"), variable[...], dims=variable.dimensions)
        for child in group.groups.values():
            visit(child)

    with netCDF4.Dataset(FOLDER / file) as stored:
        stored.set_auto_maskandscale(False)
        visit(stored)


def dataset_properties(configure):
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    configure(properties)
    return properties


def write_indexes():
    with hdf5_file("indexes.h5") as file:
        values = ramp((5, 6, 7))
        for suffix, options in {"": {}, "-filtered": {"compression": "gzip"}}.items():
            file.create_dataset(f"single{suffix}", data=values, chunks=values.shape, **options)
            for name, largest in {"fixed": (5, 12, 9), "extensible": (5, None, 9), "btree": (None, 6, None)}.items():
                file.create_dataset(name + suffix, data=values, chunks=(2, 2, 4), maxshape=largest, **options)
        early = dataset_properties(lambda one: one.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY))
        file.create_dataset("implicit", data=values, chunks=(2, 4, 4), maxshape=(5, 9, 9), dcpl=early)
        file.create_dataset("compact", data=values, dcpl=dataset_properties(lambda one: one.set_layout(h5py.h5d.COMPACT)))
        file.create_dataset("never-written", (3, 4), "f4", fillvalue=-5)
        plain_edges = dataset_properties(lambda one: (one.set_chunk((4, 4)), call("H5Pset_chunk_opts", one, 2)))
        file.create_dataset("plain-edges", data=ramp((6, 9)), chunks=(4, 4), compression="gzip", dcpl=plain_edges)

    with hdf5_file("long-indexes.h5") as file:
        file.create_dataset("btree", data=ramp((12, 12), "u1"), chunks=(1, 1), maxshape=(None, None))
        fixed = file.create_dataset("fixed", (3, 700), "u1", chunks=(1, 1), fillvalue=9)
        fixed[0, 3], fixed[2, 699] = 1, 2
        extensible = file.create_dataset("extensible", (300, 2), "u1", chunks=(1, 1), maxshape=(None, 2), fillvalue=9)
        extensible[::50] = ramp((6, 2))


def write_old_structures():
    def narrow(properties):
        properties.set_sizes(4, 4)
        call("H5Pset_istore_k", properties, 2)
        call("H5Pset_sym_k", properties, 2, 1)

    with hdf5_file("oldest.h5", "earliest", narrow) as file:
        deep = file.create_dataset("deep", (9, 8), "i2", chunks=(1, 2), fillvalue=-1, compression="gzip")
        deep[1:4], deep[5:, :6] = ramp((3, 8)), ramp((4, 6))
        for index in range(12):
            file[f"group/v{index}"] = ramp((2, 2)) + index
        deep.attrs["units"] = "K"

    for size, libver in [(512, "earliest"), (4096, "latest")]:
        with hdf5_file(f"user-block-{size}.dat", libver, lambda one, size=size: one.set_userblock(size)) as file:
            file["contiguous"] = ramp((3, 4))
            file.create_dataset("chunked", data=ramp((3, 4)), chunks=(2, 2))
        with open(FOLDER / f"user-block-{size}.dat", "r+b") as raw:
            raw.write(b"<HDF_UserBlock>Satellite products keep XML here.</HDF_UserBlock>")


def write_filters():
    with hdf5_file("filters.h5") as file:
        filters = {
            "deflate": {"compression": "gzip", "shuffle": True, "fletcher32": True},
            "szip": {"compression": "szip"},
            "lzf": {"compression": "lzf"},
            "zstd": hdf5plugin.Zstd(),
            "blosc": hdf5plugin.Blosc(),
            "lz4": hdf5plugin.LZ4(nbytes=400),
            "bzip2": hdf5plugin.BZip2(),
        }
        for name, options in filters.items():
            file.create_dataset(name, data=ramp((20, 32), ">i2"), chunks=(16, 32), **options)
        file.create_dataset("scale-offset-int", data=ramp((6, 6)) - 51, chunks=(4, 4), scaleoffset=0, fillvalue=-50)
        file.create_dataset("scale-offset-float", data=ramp((6, 6), "f4") / 7, chunks=(4, 4), scaleoffset=2)
        masked = file.create_dataset("masked", data=ramp((4, 4)), chunks=(2, 4), compression="gzip", shuffle=True)
        masked.id.write_direct_chunk((2, 0), ramp((2, 4)).view("u1").reshape(-1, 2).T.tobytes(), filter_mask=2)


def write_types():
    with hdf5_file("types.h5") as file:
        for code in ["i1", "u1", ">u2", "<i4", ">u4", ">i8", "<u8", "<f2", ">f2", ">f4", ">f8"]:
            name = code.replace("<", "little-").replace(">", "big-")
            file[name] = (ramp((2, 3)) - (0 if "u" in code else 9)).astype(code)
        file.create_dataset("chunked-f2", (3, 4), ">f2", chunks=(2, 2), fillvalue=1.5)[:2] = ramp((2, 4)) / 8
        file["bool"] = ramp((2, 3)) > 10
        file["named-type"] = np.dtype(">i4")
        file.create_dataset("of-named-type", data=ramp((2, 3)), dtype=file["named-type"])

    def share_messages(properties):
        call("H5Pset_shared_mesg_nindexes", properties, 1)
        call("H5Pset_shared_mesg_index", properties, 0, sum(1 << kind for kind in [1, 3, 5, 11, 12]), 1)

    with hdf5_file("shared-messages.h5", configure=share_messages) as file:
        for name in "ab":
            dataset = file.create_dataset(name, (4, 4), "i2", chunks=(2, 2), compression="gzip", fillvalue=7)
            dataset[:2] = ramp((2, 4))
            dataset.attrs.update({"units": "K", **{f"note{index}": index for index in range(10 * (name == "b"))}})


def write_plain_hdf5():
    with hdf5_file("plain.h5") as file:
        for name, values, units in [("lat", [10.0, 20], "degrees_north"), ("lon", [1.0, 2, 3], "degrees_east")]:
            file[f"geo/{name}"] = values
            file[f"geo/{name}"].attrs["units"] = units
            file[f"geo/{name}"].make_scale()
        file["data/band"] = np.array([b"red", b"nir"])
        file["data/band"].make_scale()
        file["data/v"] = np.array([[[1, 2, 3], [4, 5, 65535]], [[7, 8, 9], [10, 11, 12]]], "u2")
        for axis, scale in enumerate(["data/band", "geo/lat", "geo/lon"]):
            file["data/v"].dims[axis].attach_scale(file[scale])
        file["data/labelled"] = ramp((4, 5))
        file["data/labelled"].dims[0].label = "scan"
        file["alias"] = h5py.SoftLink("/data/./v")
        file["dangling"] = h5py.SoftLink("nowhere")
        file["circle"] = h5py.SoftLink("circle")
        file["data/up"] = file["/"]

    with hdf5_file("unread.h5", has_answers=False) as file:
        file.create_dataset("bitshuffle", data=ramp((8, 8)), **hdf5plugin.Bitshuffle())
        file["compound"] = np.zeros((2, 2), [("a", "i2"), ("b", "f4")])
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/v")
        file.create_dataset("external", (2, 2), "i2", external=[("values.bin", 0, 8)])
        file["good"] = ramp((2, 3))
        layout = h5py.VirtualLayout((2, 3), "i2")
        layout[:] = h5py.VirtualSource(file["good"])
        file.create_virtual_dataset("virtual", layout)


def add_lon_lat(file):
    for name, values, units in [("lat", [10, 20], "degrees_north"), ("lon", [1, 2, 3], "degrees_east")]:
        file.createDimension(name, len(values))
        file.createVariable(name, "f4", (name,))[:] = values
        file[name].units = units


def write_netcdf():
    with netcdf_file("records.nc") as file:
        add_lon_lat(file)
        file.createDimension("time", None)
        file.createVariable("time", "f8", ("time",), chunksizes=(1,))[:] = np.arange(7)
        file["time"].units = "days since 2020-02-27"
        dims = ("time", "lat", "lon")
        packed = file.createVariable("packed", "i2", dims, zlib=True, fletcher32=True, fill_value=-9)
        packed[:] = np.where(ramp((7, 2, 3)) == 31, -9, ramp((7, 2, 3)))
        packed.setncatts({"scale_factor": 0.5, "add_offset": 100.0, "units": "K", "history": "x" * 4500 + "end"})
        packed.setncatts({"pair": [1.5, np.nan], "big": np.int64(2**62 + 1), "empty": "", "place": "Zürich", "n": 3})
        packed.setncattr_string("words", ["a", "bc"])
        file.createVariable("short", "f4", dims, chunksizes=(2, 2, 3))[:3] = ramp((3, 2, 3))

    with netcdf_file("conventions.nc") as file:
        add_lon_lat(file)
        for name, size in [("member", 2), ("model", 2), ("letters", 5), ("level", 2), ("nv", 2)]:
            file.createDimension(name, size)
        file.createVariable("member", str, ("member",))[:] = np.array(["control", "naïve"], object)
        file.createVariable("model", "S1", ("model", "letters"))[:] = np.array([b"gfs", b"icon"], "S5").view("S1").reshape(2, 5)
        file.createVariable("v", "f4", ("member", "model", "lat", "lon"))[:] = ramp((2, 2, 2, 3))
        file.createVariable("level", "i2", ("level", "lon"))[:] = ramp((2, 3))
        file.createVariable("nv", "i2", ("lat", "lon"))[:] = ramp((2, 3))
        cover = file.createEnumType("u1", "cover_t", {"open water": 1, "forest": 2})
        file.createGroup("land").createVariable("cover", cover, ("lat", "lon"))[:] = [[1, 2, 1], [2, 2, 1]]

    with netcdf_file("h5netcdf.nc", lambda path: h5netcdf.File(path, "w")) as file:
        file.dimensions = {"time": None, "y": 2, "x": 3}
        file.resize_dimension("time", 2)
        file.create_variable("v", ("time", "y", "x"), "f4", data=ramp((2, 2, 3)), chunks=(1, 2, 3)).attrs["units"] = "mm"


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
for write in [write_indexes, write_old_structures, write_filters, write_types, write_plain_hdf5, write_netcdf]:
    write()
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
