"""Writes random files with h5py and netCDF4, and prints what each library reads back from them.

Usage: write_hdf5.py FOLDER COUNT SEED
"""

import hashlib
import json
import random
import sys

import h5py
import netCDF4
import numpy as np

folder, count, seed = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
random.seed(seed)
generator = np.random.default_rng(seed)
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]


def maybe(chance=0.5):
    return random.random() < chance


def make_values(shape, dtype):
    """Returns noise over a small range, or over one so large that compression fails and a filter is skipped."""
    kind = np.dtype(dtype).kind
    if kind == "f":
        return generator.normal(0, 100, shape).round(random.choice([0, 9])).astype(dtype)
    top = random.choice([1, 100, min(np.iinfo(dtype).max, 2**53)])
    return generator.integers(-top if kind == "i" else 0, top, shape).astype(dtype)


def choose_window(shape):
    return tuple(slice(*sorted(random.sample(range(size + 1), 2))) for size in shape)


def describe(name, values, **more):
    digest = hashlib.sha256(np.ascontiguousarray(values, "f8").tobytes()).hexdigest()
    return {"name": name, "shape": values.shape, "sha256": digest, **more}


def add_attributes(set_attribute):
    """Gives an object a few attributes, or enough to need dense storage, and then its units."""
    for index in range(random.choice([0, 2, 12, 60])):
        set_attribute(f"note{index}", random.choice([index, 0.5, "text", np.arange(random.choice([2, 900]))]))
    set_attribute("units", f"unit {random.randrange(1000)}")


def choose_hdf5_storage(shape, dtype):
    if maybe(0.2):
        return {}
    chunks = tuple(random.randint(1, size) for size in shape)
    options = {"chunks": chunks, "maxshape": tuple(random.choice([size, size, size + 7, None]) for size in shape)}
    if maybe(0.15) and dtype[1:] != "f2":
        return {**options, "scaleoffset": random.randint(0, 3) if "f" in dtype else 0}
    compressions = [None, "gzip", "lzf", *(["szip"] if np.prod(chunks) >= 8 else [])]
    return {**options, "compression": random.choice(compressions), "shuffle": maybe(), "fletcher32": maybe(0.3)}


def write_hdf5(path):
    settings = {"libver": random.choice(["earliest", "latest"]), "userblock_size": random.choice([0, 0, 1024, 2**17])}
    names = [random.choice(["", "a/", "a/b/"]) + f"v{index}" for index in range(random.choice([1, 4, 12]))]
    with h5py.File(path, "w", **settings) as file:
        for name in names:
            shape = tuple(random.randint(1, 14) for _ in range(random.randint(2, 3)))
            dtype = random.choice("<>") + random.choice([*TYPES, "f2"])
            storage = choose_hdf5_storage(shape, dtype)
            dataset = file.create_dataset(name, shape, dtype, fillvalue=random.choice([None, 7]), **storage)
            window = choose_window(shape) if maybe(0.3) else ...
            dataset[window] = make_values(shape, dtype)[window]
            add_attributes(dataset.attrs.create)
    with h5py.File(path) as file:
        return [describe(name, file[name][...], units=file[name].attrs["units"]) for name in names]


def write_netcdf(path):
    is_classic = maybe(0.3)
    paths = []
    with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC" if is_classic else "NETCDF4") as file:
        if maybe(0.2):
            file.set_fill_off()
        sizes = {name: random.randint(2, 12) for name in ["t", "a", "b", "c"]}
        for name, size in sizes.items():
            file.createDimension(name, None if name == "t" else size)
            if maybe():
                file.createVariable(name, "f8", (name,))[:] = np.arange(size)
        for index in range(random.choice([1, 4, 12])):
            dims = [*(["t"] if maybe() else []), *random.sample("abc", 2)]
            dtype = random.choice(["i1", "i2", "i4", "f4", "f8"] if is_classic else TYPES)
            group = file if is_classic or maybe() else file.createGroup("g/h")
            chunks = [random.randint(1, sizes[name]) for name in dims]
            storage = {"zlib": maybe(), "shuffle": maybe(), "fletcher32": maybe(), "chunksizes": chunks} if maybe() else {}
            variable = group.createVariable(f"v{index}", dtype, dims, fill_value=random.choice([None, 7]), **storage)
            # Variables along the unlimited dimension are given different lengths.
            shape = [random.randint(1, sizes[name]) if name == "t" else sizes[name] for name in dims]
            variable[: shape[0]] = make_values(shape, dtype)
            add_attributes(variable.setncattr)
            paths.append(f"{group.path}/v{index}".lstrip("/"))
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        return [describe(name, file[name][...], units=file[name].units, dims=file[name].dimensions) for name in paths]


def write_large_structures(path):
    """Writes what small files never have: tables within a heap's table, deep B-trees, and pages of an extensible array."""
    with h5py.File(path, "w", libver="latest") as file:
        file.create_dataset("btree", data=make_values((90, 90), "u1"), chunks=(1, 1), maxshape=(None, None))
        paged = file.create_dataset("paged", (140_000, 1), "u1", chunks=(1, 1), maxshape=(None, 1), fillvalue=7)
        paged[131_000::997] = 1
        for index in range(1500):
            paged.attrs[f"note{index}"] = np.arange(100)
            file[f"links/link{index}"] = h5py.SoftLink("nowhere")
        paged.attrs["units"] = "m"
        file["links/last"] = make_values((2, 2), "i2")
    with h5py.File(path) as file:
        return [describe(name, file[name][...], units=file[name].attrs.get("units")) for name in ["btree", "paged", "links/last"]]


writers = [write_large_structures, *(random.choice([write_hdf5, write_netcdf]) for _ in range(count))]
paths = [f"{folder}/{index}.{'nc' if write is write_netcdf else 'h5'}" for index, write in enumerate(writers)]
print(json.dumps([{"path": path, "variables": write(path)} for path, write in zip(paths, writers)]))
