// Decodes the samples of a channel. A decision tree picks each one's predictor and context (ISO/IEC 18181-1, H.3, H.4).
import { type EntropyCode, IntegerStream, readEntropyCode } from "./entropy.js";
import { type JxlReader, unpackSigned } from "./field-reader.js";
import { WeightedPredictor } from "./weighted-predictor.js";

/** One plane of integers. */
export interface JxlChannel {
  readonly width: number;
  readonly height: number;
  readonly samples: Int32Array;
  /** Whether it is a palette, or the indices into a palette's entries, and not a plane of the image. */
  readonly isMeta: boolean;
}

/** A decision goes to the node `next` if its property exceeds `value`, and otherwise to the node after that. */
interface TreeNode {
  /** This is -1 in a leaf, where `next` is the context and `value` is added to the prediction. */
  readonly property: number;
  readonly value: number;
  readonly next: number;
  readonly predictor: number;
  readonly multiplier: number;
}

/** A decision tree, with the distributions of its leaves. */
export interface DecisionTree {
  readonly nodes: readonly TreeNode[];
  readonly code: EntropyCode;
  readonly propertyCount: number;
  readonly usesWeightedPredictor: boolean;
  /** Whether only the gradient is tested and predicted by, in which case libjxl does not let it overflow 32 bits. */
  readonly isGradientOnly: boolean;
}

const [GRADIENT_PREDICTOR, WEIGHTED_PREDICTOR, LAST_PREDICTOR] = [5, 6, 13];
/** The channel's index, the stream's number and the gradient. */
const GRADIENT_PROPERTIES = [0, 1, 9];
const MAX_INT32 = 2 ** 31 - 1;
const MAX_ERROR_PROPERTY = 15;
/** From this property on, each four describe the same pixel in an earlier channel. */
const FIRST_CHANNEL_PROPERTY = 16;
const MAX_PROPERTY = 255;
const MAX_TREE_NODES = 2 ** 18;
const MAX_TREE_DEPTH = 2048;

/** Reads a decision tree, whose nodes are stored level by level. */
export function readDecisionTree(reader: JxlReader): DecisionTree {
  const stream = new IntegerStream(reader, readEntropyCode(reader, 6));
  const nodes: TreeNode[] = [];
  const depths = [0];
  let [leafCount, propertyCount] = [0, FIRST_CHANNEL_PROPERTY];
  for (const depth of depths) {
    const property = stream.read(1) - 1;
    const predictor = property < 0 ? stream.read(2) : 0;
    if (
      property > MAX_PROPERTY ||
      predictor > LAST_PREDICTOR ||
      depth > MAX_TREE_DEPTH ||
      depths.length > MAX_TREE_NODES
    ) {
      throw new Error("its JPEG XL image has an invalid decision tree");
    }
    const value = unpackSigned(stream.read(property < 0 ? 3 : 0));
    const multiplier = property < 0 ? (2 ** stream.read(4) * (stream.read(5) + 1)) | 0 : 0;
    nodes.push({ property, value, next: property < 0 ? leafCount++ : depths.length, predictor, multiplier });
    if (property >= 0) depths.push(depth + 1, depth + 1);
    propertyCount = Math.max(propertyCount, property + 1);
  }
  stream.finish();
  const usesWeightedPredictor = nodes.some(
    (node) => node.property === MAX_ERROR_PROPERTY || node.predictor === WEIGHTED_PREDICTOR,
  );
  const isGradientOnly = nodes.every(({ property, predictor }) =>
    property < 0 ? predictor === GRADIENT_PREDICTOR : GRADIENT_PROPERTIES.includes(property),
  );
  return { nodes, code: readEntropyCode(reader, leafCount), propertyCount, usesWeightedPredictor, isGradientOnly };
}

const clampGradient = (w: number, n: number, nw: number): number =>
  Math.max(Math.min(w, n), Math.min(Math.max(w, n), w + n - nw));

/** Predicts a sample from its neighbours, which are named by the points of the compass (table H.3). */
function predict(
  predictor: number,
  w: number,
  n: number,
  nw: number,
  ne: number,
  ww: number,
  nn: number,
  nee: number,
): number {
  // biome-ignore format: The table is easier to scan with one predictor on each line.
  switch (predictor) {
    case 0: return 0;
    case 1: return w;
    case 2: return n;
    case 3: return Math.trunc((w + n) / 2);
    case 4: return Math.abs(n - nw) < Math.abs(w - nw) ? w : n;
    case 5: return clampGradient(w, n, nw);
    case 7: return ne;
    case 8: return nw;
    case 9: return ww;
    case 10: return Math.trunc((w + nw) / 2);
    case 11: return Math.trunc((n + nw) / 2);
    case 12: return Math.trunc((n + ne) / 2);
    default: return Math.trunc((6 * n - 2 * nn + 7 * w + ww + nee + 3 * ne + 8) / 16);
  }
}

function describeEarlierChannels(properties: Int32Array, earlier: readonly JxlChannel[], x: number, y: number): void {
  for (let index = 0, property = FIRST_CHANNEL_PROPERTY; index < earlier.length; index++) {
    const { samples, width } = earlier[index];
    const at = y * width + x;
    const w = x > 0 ? samples[at - 1] : 0;
    const error =
      samples[at] - clampGradient(w, y > 0 ? samples[at - width] : w, x > 0 && y > 0 ? samples[at - width - 1] : w);
    properties[property++] = Math.abs(samples[at]);
    properties[property++] = samples[at];
    properties[property++] = Math.abs(error);
    properties[property++] = error;
  }
}

/** What the channels of one stream share. `id` is the stream's number in its frame. */
export interface ChannelStream {
  readonly id: number;
  readonly integers: IntegerStream;
  readonly tree: DecisionTree;
  readonly predictorParameters: readonly number[];
}

/** Decodes the channel at an index, after those before it. */
export function decodeChannel(channels: readonly JxlChannel[], index: number, stream: ChannelStream): void {
  const { width, height, samples, isMeta } = channels[index];
  const { nodes, propertyCount, usesWeightedPredictor, isGradientOnly } = stream.tree;
  const earlier = channels
    .slice(0, index)
    .filter((other) => other.width === width && other.height === height && other.isMeta === isMeta)
    .reverse()
    .slice(0, Math.ceil((propertyCount - FIRST_CHANNEL_PROPERTY) / 4));
  const weighted = usesWeightedPredictor ? new WeightedPredictor(stream.predictorParameters, width) : undefined;
  // The properties are those of table H.4.
  const properties = new Int32Array(propertyCount + 3);
  properties.set([index, stream.id]);
  for (let y = 0, at = 0; y < height; y++) {
    properties[2] = y;
    properties[9] = 0;
    for (let x = 0; x < width; x++, at++) {
      const w = x > 0 ? samples[at - 1] : y > 0 ? samples[at - width] : 0;
      const n = y > 0 ? samples[at - width] : w;
      const nw = x > 0 && y > 0 ? samples[at - width - 1] : w;
      const ne = x + 1 < width && y > 0 ? samples[at - width + 1] : n;
      const nee = x + 2 < width && y > 0 ? samples[at - width + 2] : ne;
      const ww = x > 1 ? samples[at - 2] : w;
      const nn = y > 1 ? samples[at - 2 * width] : n;
      const weightedGuess = weighted ? weighted.predict(x, y, n, w, ne, nw, nn) : 0;
      properties[3] = x;
      properties[4] = Math.abs(n);
      properties[5] = Math.abs(w);
      properties[6] = n;
      properties[7] = w;
      properties[8] = w - properties[9];
      properties[9] = isGradientOnly ? Math.max(-MAX_INT32, Math.min(MAX_INT32, w + n - nw)) : w + n - nw;
      properties[10] = w - nw;
      properties[11] = nw - n;
      properties[12] = n - ne;
      properties[13] = n - nn;
      properties[14] = w - ww;
      properties[MAX_ERROR_PROPERTY] = weighted ? weighted.maxError : 0;
      describeEarlierChannels(properties, earlier, x, y);
      let node = nodes[0];
      while (node.property >= 0) node = nodes[properties[node.property] > node.value ? node.next : node.next + 1];
      const guess =
        node.predictor === WEIGHTED_PREDICTOR ? weightedGuess : predict(node.predictor, w, n, nw, ne, ww, nn, nee);
      samples[at] = Math.imul(unpackSigned(stream.integers.read(node.next)), node.multiplier) + node.value + guess;
      weighted?.update(samples[at]);
    }
  }
}
