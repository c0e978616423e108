"""Has c-blosc compress bytes with settings drawn at random: write_blosc.py FOLDER COUNT SEED"""

import json
import sys
from pathlib import Path

import numpy as np
from numcodecs import blosc

folder, count, seed = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
random = np.random.default_rng(seed)
compressors = blosc.list_compressors()
cases = []
for number in range(count):
    value_bytes = int(random.choice([1, 2, 3, 4, 4, 5, 8, 12, 16, 17, 32, 255]))
    values = int(random.integers(1, random.choice([40, 3000, 300_000]) // value_bytes + 2))
    length = value_bytes * int(random.choice([values, 8 * -(-values // 8)]))
    # A period of over 8,192 bytes needs the far distances of BloscLZ.
    period = random.integers(0, random.choice([2, 16, 256]), random.choice([1, 3, 20, 500, 9000, 30_000]), "u1")
    data = np.resize(period, length)
    changed = random.random(length) < random.choice([0, 0.001, 0.05])
    data[changed] = random.integers(0, 256, changed.sum())
    name, level = compressors[number % len(compressors)], int(random.integers(1, 10))
    shuffle, block_bytes = int(random.integers(3)), int(random.choice([0, 0, 200, 1000, 70_000]))
    chunk = bytearray(blosc.compress(data.view(f"V{value_bytes}"), name.encode(), level, shuffle, block_bytes))
    path = folder / str(number)
    path.write_bytes(chunk)
    path.with_suffix(".raw").write_bytes(data)
    settings = f"{length} bytes in values of {chunk[3]}, {name} {level}, shuffle {shuffle}, blocks of {block_bytes}"
    cases.append({"path": str(path), "settings": settings})
print(json.dumps(cases))
