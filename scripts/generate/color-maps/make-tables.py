"""Writes the colour maps' tables, their licences, and matplotlib's own colours for the tests.

    micromamba create -n colours -c conda-forge matplotlib-base cmocean cmcrameri
    micromamba run -n colours python scripts/generate/color-maps/make-tables.py

It also runs Node, for the maps that the first release took from d3-scale-chromatic.
"""
import gzip
import json
import subprocess
from importlib.metadata import distribution
from pathlib import Path

import cmcrameri  # noqa: F401 (It registers its maps with matplotlib.)
import cmocean  # noqa: F401
import matplotlib
import numpy as np
from matplotlib.colors import BoundaryNorm, to_hex

ROOT = Path(__file__).parents[3]

# The prefix under which each family is registered with matplotlib, and its maps by kind.
FAMILIES = {
    "matplotlib": ("", {
        "sequential": "viridis magma inferno plasma cividis gray turbo cubehelix bone hot afmhot copper cool "
                      "terrain gist_earth ocean jet rainbow nipy_spectral",
        "diverging": "coolwarm bwr seismic",
        "cyclic": "twilight twilight_shifted hsv",
        "categorical": "tab10 tab20 tab20b tab20c",
    }),
    "cmocean": ("cmo.", {
        "sequential": "thermal haline solar ice deep dense algae matter turbid speed amp tempo rain oxy cmo.gray",
        "diverging": "balance delta curl diff tarn",
        "relief": "topo",
        "cyclic": "phase",
    }),
    "Crameri": ("cmc.", {
        "sequential": "batlow batlowW batlowK devon lajolla bamako davos bilbao nuuk oslo grayC hawaii lapaz tokyo "
                      "buda acton turku imola glasgow lipari navia",
        "diverging": "vik broc cork lisbon tofino berlin roma bam vanimo managua",
        "relief": "bukavu oleron fes",
        "cyclic": "romaO bamO brocO corkO vikO",
        "categorical": "batlowS",
    }),
    "ColorBrewer": ("", {
        "sequential": "Blues Greens Greys Oranges Purples Reds BuGn BuPu GnBu OrRd PuBu PuBuGn PuRd RdPu YlGn YlGnBu "
                      "YlOrBr YlOrRd",
        "diverging": "RdBu BrBG PiYG PRGn PuOr RdGy RdYlBu RdYlGn Spectral",
        "categorical": "Accent Dark2 Paired Pastel1 Pastel2 Set1 Set2 Set3",
    }),
}
# Links name these maps, so they keep D3's colours. D3 joins ColorBrewer's colours with a spline and not with straight
# lines, and it approximates cividis and turbo with polynomials.
D3_MAPS = {
    "sequential": "Blues YlGn YlOrRd Cividis Turbo",
    "diverging": "RdBu BrBG PuOr PiYG RdYlGn Spectral",
    "categorical": "Paired Set3",
}
# Every page loads the first of these files. The second has the other defaults and the first release's maps.
SUBSETS = {
    "built-in": "viridis gray tab10".split(),
    "common": "RdBu BrBG YlGn thermal haline rain speed ice algae deep bukavu land twilight tab20 magma inferno plasma".split()
              + " ".join(D3_MAPS.values()).lower().split(),
}


def read_matplotlib(name: str) -> np.ndarray:
    """Returns a map's rows of red, green and blue bytes, rounded as `to_hex` does."""
    cmap = matplotlib.colormaps[name]
    return np.round(255 * cmap(np.arange(cmap.N))[:, :3]).astype("uint8")


def read_d3(name: str) -> np.ndarray:
    script = f"""
        import {{ rgb }} from "d3-color";
        import * as d3 from "d3-scale-chromatic";
        const ramp = d3["interpolate" + "{name}"];
        const colors = ramp ? Array.from({{ length: 256 }}, (_, at) => ramp(at / 255)) : d3["scheme" + "{name}"];
        console.log(colors.map((color) => rgb(color).formatHex().slice(1)).join(""));
    """
    text = subprocess.check_output(["node", "--input-type=module", "-e", script], cwd=ROOT, text=True)
    return np.frombuffer(bytes.fromhex(text), "uint8").reshape(-1, 3)


def encode(colors: np.ndarray) -> str:
    """Returns each colour's difference from the one before, modulo 256, in hexadecimal. That compresses well."""
    return np.diff(colors, axis=0, prepend=np.zeros((1, 3), "uint8")).tobytes().hex()


def qualify(prefix: str, name: str) -> str:
    return name if name.startswith(prefix) else prefix + name


def write_tables() -> None:
    d3 = {(kind, name.lower()): read_d3(name) for kind, names in D3_MAPS.items() for name in names.split()}
    rows = [("D3", kind, name, colors) for (kind, name), colors in d3.items() if name not in ("cividis", "turbo")]
    for family, (prefix, kinds) in FAMILIES.items():
        for kind, names in kinds.items():
            for name in names.split():
                rows.append((family, kind, name, d3.get((kind, name), read_matplotlib(qualify(prefix, name)))))
    rows.append(("Crameri", "sequential", "land", read_matplotlib("cmc.bukavu")[128:]))
    for file, subset in {**SUBSETS, "all": None}.items():
        tables = {}
        for family, kind, name, colors in rows:
            if subset is None or name in subset:
                tables.setdefault(family, {}).setdefault(kind, {})[name] = encode(colors)
        (ROOT / f"src/render/color/tables/{file}.json").write_text(json.dumps(tables, indent=2) + "\n")


def read_licence(package: str, file_name: str) -> str:
    [folder] = Path(distribution(package).locate_file("")).glob(f"{package}-*.dist-info")
    return next(folder.rglob(file_name)).read_text().strip()


def write_licences() -> None:
    d3, colorbrewer = (ROOT / "node_modules/d3-scale-chromatic/LICENSE").read_text().split("Apache-Style", 1)
    sections = {
        "cmocean, by Kristen M. Thyng and others": read_licence("cmocean", "LICENSE.txt"),
        "Scientific colour maps, by Fabio Crameri. The map `land` is the upper half of bukavu.":
            read_licence("cmcrameri", "LICENSE.txt"),
        "ColorBrewer. This product includes color specifications and designs developed by Cynthia Brewer\n"
        "(http://colorbrewer.org/).": "Apache-Style" + colorbrewer.rstrip(),
        "D3 (d3-scale-chromatic)": d3.strip(),
        # The rest of this file is about the fonts and libraries that matplotlib bundles.
        "matplotlib. Its colours are rounded to bytes.":
            read_licence("matplotlib", "LICENSE").split("License agreement for matplotlib versions prior")[0].strip(),
    }
    text = "".join(f"\n\n{'=' * 79}\n{title}\n{'=' * 79}\n\n{licence}\n" for title, licence in sections.items())
    (ROOT / "public/colour-map-licences.txt").write_text("The colour maps in rasterlens are other people's work.\n" + text)


def write_answers() -> None:
    """Writes 17 evenly spaced entries of each map, and the colours of some classes, as matplotlib gives them."""
    maps = {}
    for prefix, kinds in FAMILIES.values():
        for name in " ".join(kinds.values()).split():
            cmap = matplotlib.colormaps[qualify(prefix, name)]
            entries = sorted({round(at) for at in np.linspace(0, cmap.N - 1, 17)})
            maps[qualify(prefix, name)] = {"size": cmap.N, "colors": {at: to_hex(cmap(at)) for at in entries}}
    breaks, values = [0, 1, 10, 50, 100], [-5, 1, 49.5, 50]
    colors = [to_hex(color) for color in matplotlib.colormaps["viridis"](BoundaryNorm(breaks, 256)(values))]
    answers = {"maps": maps, "classes": {"breaks": breaks, "values": values, "colors": colors}}
    (ROOT / "test/fixtures/color-maps/matplotlib.json.gz").write_bytes(gzip.compress(json.dumps(answers).encode(), mtime=0))


write_tables()
write_licences()
write_answers()
