import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  type VideoCodec,
  WebMOutputFormat,
} from "mediabunny";
import { RasterLensError } from "../../model/error.js";
import type { AnimationEncoder } from "./animation.js";

/** The codecs of each kind of file, with the one that most players know first. */
const CODECS: Record<"mp4" | "webm", VideoCodec[]> = { mp4: ["avc", "vp9", "av1"], webm: ["vp9", "vp8", "av1"] };
/** Slices differ far more than the frames of a film do, and a map has sharp edges, so each frame needs many bits. */
const BITS_PER_PIXEL = 2;
const MAX_BITS_PER_SECOND = 40_000_000;

/** Starts a video with the browser's own encoder (WebCodecs). Throws if the browser has none for this kind of file. */
export async function createVideoEncoder(
  canvas: HTMLCanvasElement,
  format: "mp4" | "webm",
  frameRate: number,
): Promise<AnimationEncoder> {
  const { width, height } = canvas;
  const bitrate = Math.round(Math.min(MAX_BITS_PER_SECOND, BITS_PER_PIXEL * width * height * Math.max(1, frameRate)));
  const codec = await getFirstEncodableVideoCodec(CODECS[format], { width, height, bitrate });
  if (!codec) {
    const problem = `This browser cannot encode a .${format} of ${width} × ${height} pixels on this page.`;
    throw new RasterLensError(
      "unsupported",
      `${problem} Choose another format or a smaller width. A GIF always works.`,
    );
  }
  const target = new BufferTarget();
  const container = format === "mp4" ? new Mp4OutputFormat({ fastStart: "in-memory" }) : new WebMOutputFormat();
  const output = new Output({ format: container, target });
  const source = new CanvasSource(canvas, { codec, bitrate });
  output.addVideoTrack(source, { frameRate });
  await output.start();
  let frame = 0;
  return {
    addFrame: () => source.add(frame++ / frameRate, 1 / frameRate),
    async finish() {
      await output.finalize();
      return new Blob([target.buffer as ArrayBuffer], { type: container.mimeType });
    },
    close: async () => (output.state === "started" ? output.cancel() : undefined),
  };
}
