import { RasterLensError } from "../../../model/error.js";

/** Creates the error for a field that holds the coefficients of spherical harmonics or of a Fourier series. */
export function createSpectralError(): RasterLensError {
  return new RasterLensError(
    "unsupported",
    "This GRIB field holds spectral coefficients, and not values on a grid. Transform it first, as `cdo sp2gp` does.",
  );
}

/** Creates the error for any other packing that is not read. */
export function createPackingError(packing: string): RasterLensError {
  return new RasterLensError(
    "unsupported",
    `GRIB values that are packed ${packing} cannot be read. Repack them with \`grib_set -r -s packingType=grid_simple\`.`,
  );
}
