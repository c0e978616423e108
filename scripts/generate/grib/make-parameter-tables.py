"""Writes the tables in src/formats/grib/parameters/tables, which name GRIB's parameters as cfgrib does.

It reads the definitions of ecCodes 2.46 (`codes_info -d` prints their folder) and the source tree of wgrib2, whose
tables hold NCEP's abbreviations:

    python scripts/generate/grib/make-parameter-tables.py ECCODES_DEFINITIONS WGRIB2_SOURCE

The README beside the tables describes their columns.
"""

import re
import sys
from pathlib import Path

TABLES = Path(__file__).resolve().parents[3] / "src/formats/grib/parameters/tables"
DEFINITIONS, WGRIB2 = map(Path, sys.argv[1:3])

CODE_KEYS = {
    "grib1": ["table2Version", "indicatorOfParameter"],
    "grib2": ["discipline", "parameterCategory", "parameterNumber"],
}
PLAIN_KEYS = {
    "indicatorOfTypeOfLevel": "surface",
    "level": "value",
    "topLevel": "value",
    "typeOfFirstFixedSurface": "surface",
    "typeOfSecondFixedSurface": "surface2",
    "typeOfStatisticalProcessing": "statistic",
    "typeOfGeneratingProcess": "process",
    "constituentType": "constituent",
    "aerosolType": "constituent",
}
# These follow from the other conditions of a row, or from the table that it is in.
IMPLIED_KEYS = ["is_chemical", "is_aerosol", "localTablesVersion"]
PROBABILITIES = {0: "prob_lt", 3: "prob_gt"}
# ecCodes tries each of its lists only if those before it have no match. Within a list, most conditions win.
CURRENT, ECMWF, LEGACY, NEWER, ABBREVIATED = 400, 300, 200, 100, 0
NCEP = 7


def read_concept(path):
    """Returns the (value, conditions) of each entry of an ecCodes concept file."""
    text = re.sub(r"(?m)^\s*#.*", "", path.read_text()) if path.exists() else ""
    entries = re.findall(r"(?m)^'(.*)'\s*=\s*\{([^}]*)\}", text)
    parse = lambda number: None if "missing" in number else int(number) if "[" not in number else number
    return [(value, {k: parse(v) for k, v in re.findall(r"(\w+)\s*=\s*([^;]+);", body)}) for value, body in entries]


def group_by_code(entries, edition):
    groups = {}
    for value, keys in entries:
        groups.setdefault(tuple(keys.get(key) for key in CODE_KEYS[edition]), []).append((value, keys))
    return groups


def find_best(groups, keys, edition):
    """Returns the value that ecCodes gives to a message with some keys: the last of the most specific matches."""
    entries = groups.get(tuple(keys[key] for key in CODE_KEYS[edition]), [])
    matches = [entry for entry in entries if entry[1].items() <= keys.items()]
    return max(reversed(matches), key=lambda entry: len(entry[1]))[0] if matches else None


def convert_conditions(given):
    """Returns ecCodes' conditions in the reader's terms, or None if the reader cannot test them."""
    keys = {key: value for key, value in given.items() if key not in IMPLIED_KEYS + sum(CODE_KEYS.values(), [])}
    conditions = {name: keys.pop(key) for key, name in PLAIN_KEYS.items() if key in keys}

    def pop_scaled(name):
        value, scale = keys.pop(f"scaledValueOf{name}", None), keys.pop(f"scaleFactorOf{name}", None)
        return "" if value is None else f"{value / 10 ** (scale or 0):.6g}"

    for name, surface in [("value", "FirstFixedSurface"), ("value2", "SecondFixedSurface")]:
        if f"scaledValueOf{surface}" in keys:
            conditions[name] = pop_scaled(surface)
    if keys.get("indicatorOfUnitForTimeRange") == 1:
        del keys["indicatorOfUnitForTimeRange"]
        if "lengthOfTimeRange" in keys:
            conditions["hours"] = keys.pop("lengthOfTimeRange")
    if keys.get("probabilityType") in PROBABILITIES:
        conditions["qualifier"] = f"{PROBABILITIES[keys.pop('probabilityType')]}_{pop_scaled('LowerLimit')}"
    if keys.pop("typeOfWavePeriodInterval", None) is not None:
        limits = [pop_scaled(f"{side}WavePeriodLimit") for side in ["Lower", "Upper"]]
        conditions["qualifier"] = "_".join(["period", *filter(None, limits)])
    if any(isinstance(value, str) for value in given.values()):  # a list of nested statistics
        return None
    return None if keys else " ".join(f"{name}={value}" for name, value in conditions.items())


def read_rows(edition, centre, rank, suffix=""):
    """Returns the rows for one of ecCodes' lists of parameters: WMO's, or a centre's."""
    master = DEFINITIONS / edition
    folder = master / "localConcepts" / centre if centre else master
    columns = [read_concept(folder / f"{name}{suffix}.def") for name in ["paramId", "shortName", "name", "units"]]
    variable_names, standard_names = (
        group_by_code(
            [e for f in [folder, master] for s in [".legacy", ""] for e in read_concept(f / f"{name}{s}.def")], edition
        )
        for name in ["cfVarName", "cfName"]
    )
    rows = []
    for (number, keys), (short_name, _), (long_name, _), (units, _) in zip(*columns, strict=True):
        conditions = convert_conditions(keys)
        if conditions is None:
            continue
        name = find_best(variable_names, keys, edition) or short_name
        name = name if re.match("[A-Za-z]", name) else f"p{number}"
        code = ".".join(str(keys[key]) for key in CODE_KEYS[edition])
        standard_name = find_best(standard_names, keys, edition) or ""
        short_name = "" if short_name == name else short_name
        units = "" if units == "~" else units
        rows.append([code, conditions, rank + len(keys), name, long_name, units, number, short_name, standard_name])
    return rows


def read_wgrib2_table(name):
    """Returns the (code, centre, abbreviation, long name, units) of each entry of one of wgrib2's tables."""
    text = next(WGRIB2.rglob(name)).read_text()
    entries = re.findall(r'(?m)^\s*\{([\d,\s]+)"(.*?)",\s*"(.*?)",\s*"(.*?)"\s*\}', text)
    numbered = [([int(n) for n in re.findall(r"\d+", numbers)], texts) for numbers, *texts in entries]
    return [(f"{n[0]}.{n[6]}.{n[7]}", n[4], *texts) for n, texts in numbered]


def abbreviate(entries, centre):
    """Returns rows that name a centre's parameters by their abbreviations. The centre 0 stands for WMO."""
    return [
        [code, "", ABBREVIATED, re.sub(r"\W", "_", abbreviation.lower()), long_name, units.strip("-?")]
        for code, owner, abbreviation, long_name, units in entries
        if owner == centre
    ]


def is_local(row):
    return any(int(number) >= 192 for number in row[0].split("."))


def write_lines(name, rows):
    lines = ["\t".join(map(str, row)).rstrip("\t") for row in rows]
    (TABLES / f"{name}.tsv").write_text("\n".join(lines) + "\n")


def write_table(name, rows):
    """Writes rows by code and then best first, without those that a better row always hides."""
    kept = {}
    for row in sorted(reversed(rows), key=lambda row: ([int(n) for n in row[0].split(".")], -row[2])):
        if (row[0], "") not in kept:
            kept.setdefault((row[0], row[1]), row)
    write_lines(name, kept.values())


def read_grib2_rows(centre, rank):
    # ecCodes keeps a second list for WMO's tables after version 33, which the big centres do not use yet.
    rows = read_rows("grib2", centre, rank, ".lte33") + read_rows("grib2", centre, LEGACY, ".legacy")
    return rows + read_rows("grib2", centre, NEWER)


ncep_entries = read_wgrib2_table("gribtable.dat")
ecmwf_rows = read_grib2_rows("ecmf", CURRENT)
# ECMWF's discipline 192 repeats its GRIB1 tables and adds to them, so the reader looks those parameters up there.
added_rows = [[code[4:], conditions, NEWER, *rest] for code, conditions, _, *rest in ecmwf_rows if code[:4] == "192."]
# ecCodes offers ECMWF's rows to all centres. Those for local numbers would give other centres' parameters wrong names.
shared_rows = [row for row in read_grib2_rows("ecmf", ECMWF) if not is_local(row)]

write_table("grib2-wmo", shared_rows + read_grib2_rows("", CURRENT) + abbreviate(ncep_entries, 0))
write_table("grib2-ecmwf", [row for row in ecmwf_rows if row[0][:4] != "192."])
write_table("grib2-ncep", read_grib2_rows("kwbc", CURRENT) + abbreviate(ncep_entries, NCEP))
write_table("grib2-ndfd", abbreviate(read_wgrib2_table("NDFD_gribtable.dat"), 8))
write_table("grib2-mrms", abbreviate(read_wgrib2_table("MRMS_gribtable.dat"), 161))
write_table("grib1-wmo", read_rows("grib1", "", CURRENT))
write_table("grib1-ecmwf", read_rows("grib1", "ecmf", CURRENT) + [row for row in added_rows if not row[1]])
write_table("grib1-jma", read_rows("grib1", "rjtd", CURRENT))

codes_by_abbreviation = {}
for code, _, abbreviation, *_ in ncep_entries:
    codes_by_abbreviation.setdefault(abbreviation, {})[code] = None
write_lines("ncep-abbreviations", [[abbreviation, *codes] for abbreviation, codes in codes_by_abbreviation.items()])
