/** The kinds of file that a run of slices can be saved as. */
export type AnimationFormat = "mp4" | "webm" | "gif";

/** Turns what a canvas shows, time after time, into the frames of a file. */
export interface AnimationEncoder {
  /** Adds what the canvas shows now. */
  addFrame(): Promise<void>;
  finish(): Promise<Blob>;
  /** Frees the encoder, if the file has not been finished. */
  close(): Promise<void>;
}
