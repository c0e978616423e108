export const SIGNATURE_BYTES = 64;

const signatures: [kind: string, starts: string[]][] = [
  ["a TIFF", ["II*\0", "MM\0*", "II+\0", "MM\0+"]],
  ["a netCDF or HDF5 file", ["CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"]],
  ["a PNG picture", ["\x89PNG"]],
  ["a JPEG picture", ["\xff\xd8\xff"]],
  ["a JPEG 2000 file", ["\0\0\0\x0cjP"]],
  ["a GRIB file", ["GRIB"]],
  ["a zip file", ["PK\x03\x04"]],
  ["a Git LFS pointer", ["version https://git-lfs"]],
  ["an XML file", ["<?xml"]],
  ["a web page", ["<"]],
  ["a JSON file", ["{", "["]],
];

/** What a file's first bytes show it to be, in words for a message. */
export function kindOfFile(head: Uint8Array): string | undefined {
  if (head.length === 0) return "an empty file";
  const text = String.fromCharCode(...head).trimStart();
  return signatures.find(([, starts]) => starts.some((start) => text.startsWith(start)))?.[0];
}
