/**
 * Values of the PhotometricInterpretation tag (TIFF 6.0, sections 8 and 21). The others above `mask` are CMYK and Lab.
 */
export const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3, mask: 4, yCbCr: 6 };

/** Values of the ExtraSamples tag (TIFF 6.0, section 8). */
export const EXTRA_SAMPLE = { unspecified: 0, associatedAlpha: 1, unassociatedAlpha: 2 };
