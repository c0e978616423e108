import type { Cost } from "../../analysis/cost/read-cost.js";
import { RasterLensError } from "../../model/error.js";
import { describeBytes } from "../../model/limits.js";
import { LoadCache } from "../../render/load-cache.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { getTileKey } from "../../worker/tiles/tile.js";
import type { Scene } from "./scene.js";
import { selectSceneTiles, toTileContent, type VisibleTiles } from "./slice-buffer.js";

/** A view of the corner where four blocks meet needs all four at any zoom, so that many are always allowed. */
const BLOCKS_ALWAYS_ALLOWED = 4;
/** If no level is more than this many times the size of the next, a view costs about one screenful at any zoom. */
const DENSE_PYRAMID_RATIO = 20;

/** The error for a view that would read more than the budget. The user can choose to load it anyway. */
export class OverBudgetError extends RasterLensError {
  /** The decoded bytes that the view would read. */
  readonly bytes: number;
  /** The part of the budget that the layers below have taken. */
  otherBytes = 0;

  constructor(bytes: number, isDerived = false) {
    const reason = isDerived
      ? "every slice and band that it is worked out from has to be read"
      : "there is no overview for this scale, or each chunk holds many slices";
    const problem = `This view takes ${describeBytes(bytes)} of data, before compression: ${reason}.`;
    super("limit", `${problem} Zoom in, or load it all.`);
    this.bytes = bytes;
  }
}

/** Returns the most decoded bytes that any view of a scene can read. A level with an overview close above counts as 0. */
export function findMostBytes({ channels, planes }: Scene): number {
  const costs = channels.flatMap(({ sliceBytes, derivation }) => {
    // One screenful of a derived variable may need any number of stored slices, so its pyramid is no guarantee.
    const factor = derivation ? 0 : DENSE_PYRAMID_RATIO;
    return sliceBytes.filter((bytes, level) => bytes > factor * (sliceBytes[level + 1] ?? 0));
  });
  return Math.max(0, ...costs) * planes.length;
}

/** Works out what a view costs before any of it is fetched. */
export class ViewBudget {
  readonly #reader: ReaderClient;
  readonly #costs: LoadCache<Cost>;

  constructor(reader: ReaderClient, onChange: () => void) {
    this.#reader = reader;
    this.#costs = new LoadCache(40, onChange);
  }

  /**
   * Returns the decoded bytes of a view that is over `limit`, 0 for one that is not, or undefined until that is known.
   */
  findExcessBytes(scene: Scene, visible: VisibleTiles, limit: number): number | undefined {
    if (findMostBytes(scene) <= limit) return 0;
    const cost = this.estimate(scene, visible);
    return cost && (cost.decodedBytes > limit && cost.blocks > BLOCKS_ALWAYS_ALLOWED ? cost.decodedBytes : 0);
  }

  /** Returns the cost of a view, or undefined until that is known. */
  estimate(scene: Scene, visible: VisibleTiles): Pick<Cost, "decodedBytes" | "blocks"> | undefined {
    const tiles = selectSceneTiles(scene, visible);
    // The key leaves out the slice. Every slice has the same blocks, so time can move without a new estimate.
    const key = JSON.stringify([
      scene.channels.map(({ id }) => id),
      scene.bands,
      visible.base,
      tiles.map(getTileKey).sort(),
    ]);
    const cost = this.#costs.get(key, (signal) =>
      this.#reader.call("estimateCost", signal, tiles, toTileContent(scene, visible.base)),
    );
    if (cost.state === "loading") return undefined;
    // The same failure will happen for the tiles, and is reported there.
    return cost.state === "failed" ? { decodedBytes: 0, blocks: 0 } : cost.value;
  }
}
