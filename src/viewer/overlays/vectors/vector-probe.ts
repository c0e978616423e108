import { getLoadedValue, LoadCache } from "../../../render/load-cache.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { VectorReading } from "../../../worker/overlays/vector-jobs.js";
import type { MapPoint } from "../../../worker/reader-service.js";
import type { ReaderClient } from "../../../worker/rpc/reader-client.js";
import { getCoordinates, type MapScreen } from "../map-screen.js";
import type { VectorDescription } from "./layer-vectors.js";
import { formatVectorReading } from "./speeds.js";

/** A reading may cost a request, so it waits until the cursor has paused for this long. */
const PAUSE_MS = 80;

/** Reads the speed and the direction of one layer's vectors under the cursor. */
export class VectorProbe {
  readonly #loads: LoadCache<VectorReading | undefined>;

  constructor(onChange: () => void) {
    this.#loads = new LoadCache(1, onChange);
  }

  /** Returns the text for a point, which is empty until it has been read, and where there is no data. */
  read(reader: ReaderClient, { nativeBase }: MapScreen, at: MapPoint, { slices, unit }: VectorDescription): string {
    const load = this.#loads.get(JSON.stringify([at, nativeBase, slices]), async (signal) => {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      signal.throwIfAborted();
      const point = { coordinates: Float64Array.from(getCoordinates(at)), nativeBase };
      return runJob(reader, "vectorProbe", { ...slices, point }, { signal });
    });
    const reading = getLoadedValue(load);
    return reading ? formatVectorReading(reading, unit) : "";
  }
}
