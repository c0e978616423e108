import type { CodecStep } from "../../codec/decode.js";
import type { Stored } from "../../model/data-type.js";
import { corruptError } from "../../model/error.js";
import type { ColorInterpretation } from "../../model/raster.js";
import type { OpenContext } from "../context.js";

/** The most pixels in a picture, which can only be decoded whole. */
export const MAX_PICTURE_PIXELS = 2 ** 27;
/** The largest file of a picture. */
export const MAX_PICTURE_BYTES = 256 * 2 ** 20;
/** The most PNG chunks or JPEG segments before the pixels. */
export const MAX_HEADER_PARTS = 4096;

/** What the header of a PNG or a JPEG says. */
export interface PictureHeader {
  readonly format: "PNG" | "JPEG";
  readonly shape: readonly [bands: number, height: number, width: number];
  readonly dataType: "uint8" | "uint16";
  readonly colors: ColorInterpretation;
  /** The value of each band in a transparent pixel, if the picture names one. */
  readonly transparent?: readonly Stored[];
  /** The step that turns the whole file into pixel-interleaved values. */
  readonly codec: CodecStep;
  /** The compression's name, for the user. */
  readonly compression: string;
}

/** Reads some bytes of a picture's header. It throws if the file ends before they do. */
export async function readHeaderBytes(
  { file, store }: OpenContext,
  offset: number,
  length: number,
  signal?: AbortSignal,
): Promise<DataView> {
  const bytes = await file.read({ offset, length }, signal);
  if (bytes?.length !== length) throw corruptError(store.name, "it ends in its header");
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}
