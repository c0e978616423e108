"""As read.mjs, for GDAL: gdal_window.py TASK."""

import hashlib
import json
import sys
import time

# ReadAsArray would import gdal_array, and with it NumPy, in the middle of the timed read.
from osgeo import gdal, gdal_array  # noqa: F401

task = json.loads(sys.argv[1])
gdal.UseExceptions()
for key, value in {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_HTTP_PROXY": "",
                   "GDAL_INGESTED_BYTES_AT_OPEN": "32768", "GDAL_HTTP_MERGE_CONSECUTIVE_RANGES": "YES",
                   "GDAL_CACHEMAX": "512", "GDAL_NUM_THREADS": task["threads"]}.items():
    gdal.SetConfigOption(key, value)


def window(url: str, side: int):
    return gdal.Open(f"/vsicurl/{url}").ReadAsArray(task["left"], task["top"], side, side)


if not task.get("isFresh"):
    window(task["warmUrl"], 1)
started = time.perf_counter()
values = window(task["url"], task["side"])
ms, ended_at = 1000 * (time.perf_counter() - started), 1000 * time.time()
print(json.dumps({"ms": ms, "endedAt": ended_at, "digest": hashlib.sha256(values).hexdigest()}))
