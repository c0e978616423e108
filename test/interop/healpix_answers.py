"""Prints healpy's pixels at random places, for many values of nside, and NumPy's Gaussian latitudes."""

import json

import healpy
import numpy as np

random = np.random.default_rng(12)
lons = random.uniform(-360, 720, 1500)
# A third of the places are very near to a pole.
lats = np.r_[np.degrees(np.arcsin(random.uniform(-1, 1, 1000))), random.choice([-1, 1], 500) * (90 - 10 ** random.uniform(-7, 0, 500))]
layouts = [(2**level, scheme) for level in range(30) for scheme in ("nested", "ring")] + [(n, "ring") for n in (3, 7, 100, 1023)]
answers = {
    "places": np.stack([lons, lats], -1).tolist(),
    "layouts": [
        {"nside": n, "scheme": scheme, "pixels": list(map(str, healpy.ang2pix(n, lons, lats, scheme == "nested", lonlat=True)))}
        for n, scheme in layouts
    ],
    "gaussian": {n: np.degrees(np.arcsin(np.polynomial.legendre.leggauss(2 * n)[0][::-1])).tolist() for n in (1, 2, 32, 48, 320)},
}
print(json.dumps(answers))
