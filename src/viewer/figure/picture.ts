import CRC32 from "crc-32";
import { RasterLensError } from "../../model/error.js";
import type { MarkBox } from "../charts/marks.js";
import type { Session } from "../session/session.js";

const INCHES_PER_METRE = 1 / 0.0254;
const PNG_SIGNATURE_BYTES = 8;
/** A chunk's length, type and checksum take this many bytes. */
const CHUNK_FRAME_BYTES = 12;

/** Copies all of a session's canvases, and the line of its swipe, to a box of whole pixels. */
export function copyMap(
  context: CanvasRenderingContext2D,
  { canvases, layers }: Session,
  box: MarkBox,
  lineWidth: number,
): void {
  const { x, y, width, height } = box;
  context.save();
  context.resetTransform();
  context.imageSmoothingEnabled = false;
  for (const canvas of canvases.visible) context.drawImage(canvas, x, y, width, height);
  context.fillStyle = "#fff";
  if (layers.right.length > 0)
    context.fillRect(Math.round(x + layers.swipe * width - lineWidth / 2), y, lineWidth, height);
  context.restore();
}

/** Returns the chunk that gives a picture's pixels per metre (PNG specification, section 11.3.4.3, pHYs). */
function createResolutionChunk(dpi: number): Uint8Array<ArrayBuffer> {
  const chunk = Uint8Array.of(0, 0, 0, 9, ...new TextEncoder().encode("pHYs"), ...Array(8).fill(0), 1, 0, 0, 0, 0);
  const fields = new DataView(chunk.buffer);
  for (const offset of [8, 12]) fields.setUint32(offset, Math.round(dpi * INCHES_PER_METRE));
  fields.setInt32(chunk.length - 4, CRC32.buf(chunk.subarray(4, -4)));
  return chunk;
}

/** Returns a canvas as a PNG that records its resolution, so that other programs give it the right size on paper. */
export async function encodePng(canvas: HTMLCanvasElement, dpi: number): Promise<Blob> {
  const plain = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!plain) throw new RasterLensError("limit", "The picture is too large for this browser. Choose a smaller one.");
  const bytes = new Uint8Array(await plain.arrayBuffer());
  const parts = [bytes.subarray(0, PNG_SIGNATURE_BYTES)];
  for (let start = PNG_SIGNATURE_BYTES; start < bytes.length; ) {
    const end = start + CHUNK_FRAME_BYTES + new DataView(bytes.buffer).getUint32(start);
    const type = String.fromCharCode(...bytes.subarray(start + 4, start + 8));
    if (type !== "pHYs") parts.push(bytes.subarray(start, end));
    if (type === "IHDR") parts.push(createResolutionChunk(dpi));
    start = end;
  }
  return new Blob(parts, { type: "image/png" });
}
