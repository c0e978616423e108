// Decodes a frame in the modular mode, which is how JPEG XL codes without loss (ISO/IEC 18181-1, annexes F to H).
import { type DecisionTree, decodeChannel, type JxlChannel, readDecisionTree } from "./channel.js";
import { IntegerStream, readEntropyCode } from "./entropy.js";
import { countBits, JxlReader } from "./field-reader.js";
import { type JxlHeader, readFrameHeader } from "./headers.js";
import { createChannel, readTransform } from "./transforms.js";
import { readPredictorParameters } from "./weighted-predictor.js";

/** Streams are numbered as in a lossy frame, which has this many for its quantization tables. */
const QUANTIZATION_STREAMS = 17;

/** Reads where each section is in the file's order, which is stored as a Lehmer code (F.3.2). */
function readPermutation(reader: JxlReader, count: number): number[] {
  const stream = new IntegerStream(reader, readEntropyCode(reader, 8));
  const readAfter = (previous: number): number => stream.read(Math.min(7, countBits(previous)));
  const unused = Array.from({ length: count }, (_, index) => index);
  const order: number[] = [];
  for (let left = readAfter(count), code = 0; left > 0; left--) {
    code = readAfter(code);
    if (code >= unused.length) throw new Error("its JPEG XL image has an invalid table of contents");
    order.push(...unused.splice(code, 1));
  }
  stream.finish();
  return [...order, ...unused];
}

/** Reads a frame's table of contents, and returns the bytes of each section. */
function readSections(reader: JxlReader, count: number): Uint8Array[] {
  const order = reader.readFlag() ? readPermutation(reader, count) : undefined;
  reader.alignToByte();
  const sizes = Array.from({ length: count }, () => reader.readU32([10, 0], [14, 1024], [22, 17408], [30, 4211712]));
  let rest = reader.alignToByte();
  const sections = sizes.map((size) => {
    const section = rest.subarray(0, size);
    rest = rest.subarray(size);
    return section;
  });
  return order?.map((index) => sections[index]) ?? sections;
}

/**
 * Reads a stream's transforms, which change `channels`, and decodes the channels that come before the first that is
 * larger than `maxSide`. It returns the others, and a function that undoes the transforms once those are filled in.
 */
function decodeStream(
  reader: JxlReader,
  channels: JxlChannel[],
  { id, globalTree, maxSide }: { id: number; globalTree: DecisionTree | undefined; maxSide: number },
): { remaining: JxlChannel[]; undoTransforms(): void } {
  const usesGlobalTree = reader.readFlag();
  const predictorParameters = readPredictorParameters(reader);
  const undoSteps = Array.from({ length: reader.readU32(0, 1, [4, 2], [8, 18]) }, () =>
    readTransform(reader, channels),
  );
  const firstLarge = channels.findIndex(({ width, height, isMeta }) => !isMeta && Math.max(width, height) > maxSide);
  const coded = firstLarge < 0 ? channels : channels.slice(0, firstLarge);
  if (coded.length > 0) {
    const tree = usesGlobalTree ? globalTree : readDecisionTree(reader);
    if (!tree) throw new Error("its JPEG XL image has no decision tree");
    const integers = new IntegerStream(reader, tree.code, Math.max(...coded.map(({ width }) => width)));
    for (const index of coded.keys()) decodeChannel(coded, index, { id, integers, tree, predictorParameters });
    integers.finish();
  }
  return {
    remaining: channels.slice(coded.length),
    undoTransforms() {
      for (const undo of undoSteps.toReversed()) undo();
    },
  };
}

/** Decodes the frame that follows an image's header into the image's channels. A float is given as its bits. */
export function decodeModularFrame(reader: JxlReader, header: JxlHeader): JxlChannel[] {
  const { width, height } = header;
  const side = readFrameHeader(reader, header);
  const countGroups = (groupSide: number): number => Math.ceil(width / groupSide) * Math.ceil(height / groupSide);
  // The sections for the groups of low frequencies come first. They are empty, unless the coding is progressive.
  const [groupCount, lowGroupCount] = [countGroups(side), countGroups(8 * side)];
  const sections = readSections(reader, groupCount === 1 ? 1 : 2 + lowGroupCount + groupCount);
  const global = new JxlReader(sections[0]);
  // These three weights apply only to XYB.
  if (!global.readFlag()) for (let weight = 0; weight < 3; weight++) global.read(16);
  const globalTree = global.readFlag() ? readDecisionTree(global) : undefined;
  const channels = header.depths.map(() => createChannel(width, height));
  const { remaining, undoTransforms } = decodeStream(global, channels, { id: 0, globalTree, maxSide: side });

  for (let group = 0, across = Math.ceil(width / side); group < groupCount && remaining.length > 0; group++) {
    const [left, top] = [(group % across) * side, Math.floor(group / across) * side];
    const parts = remaining.map(() => createChannel(Math.min(side, width - left), Math.min(side, height - top)));
    const id = 1 + 3 * lowGroupCount + QUANTIZATION_STREAMS + group;
    decodeStream(new JxlReader(sections[2 + lowGroupCount + group]), parts, {
      id,
      globalTree,
      maxSide: side,
    }).undoTransforms();
    for (const [index, part] of parts.entries()) {
      for (let row = 0; row < part.height; row++) {
        remaining[index].samples.set(
          part.samples.subarray(row * part.width, (row + 1) * part.width),
          (top + row) * width + left,
        );
      }
    }
  }
  undoTransforms();
  return channels;
}
