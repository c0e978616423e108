declare module "lerc" {
  interface Decoded {
    pixels: ArrayBufferView[];
    mask: Uint8Array | null;
    dimCount: number;
  }
  const Lerc: { decode(bytes: ArrayBuffer, options: { returnPixelInterleavedDims: boolean }): Decoded };
  export default Lerc;
}
