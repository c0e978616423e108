import { findTidxAxis } from "../../../model/dimension.js";
import { limitError } from "../../../model/limits.js";
import type { SliceRef } from "../../../worker/reader-service.js";
import { createContext } from "../../charts/marks.js";
import type { AnimationEncoder, AnimationFormat } from "../../figure/animation.js";
import { type FigureLayout, type FigureRequest, layOutFigure, paintFigure } from "../../figure/figure.js";
import { OffscreenMap, untilReady } from "../../figure/offscreen-map.js";
import type { Session } from "../../session/session.js";
import { readKey } from "../../state/view-state.js";
import type { SeriesAxis } from "../shared/series-axis.js";
import type { TaskContext } from "../shared/task.js";

/** A video is held in memory until it is finished, so its length is limited. */
const MAX_FRAMES = 5000;

/** Waits for the map on the screen, and returns a figure's layout with the map that is to be drawn for it. */
async function prepareFigure(
  session: Session,
  request: FigureRequest,
  signal: AbortSignal,
): Promise<[FigureLayout, OffscreenMap]> {
  if (session.playback.isPlaying) session.togglePlayback();
  await untilReady(session, signal);
  const layout = layOutFigure(session, request);
  const { map, pixelRatio, area } = layout;
  const size = { width: map.width / pixelRatio, height: map.height / pixelRatio, pixelRatio };
  return [layout, new OffscreenMap(session, area, size)];
}

/** Draws a figure of the map, with tiles of the figure's own resolution. */
export async function drawFigure(
  session: Session,
  request: FigureRequest,
  { signal, confirmCost }: TaskContext,
): Promise<HTMLCanvasElement> {
  const [layout, map] = await prepareFigure(session, request, signal);
  try {
    await confirmCost(
      await map.estimateCost(
        session.layers.visible.flatMap(({ scene }) => scene?.planes ?? []),
        signal,
      ),
    );
    return paintFigure(await map.draw(signal), layout);
  } finally {
    map.close();
  }
}

/** Lists the slices that a run reads. A layer that follows the run by date is taken to pass through as many of its own. */
function listRunPlanes({ layers }: Session, { axis, span: [start, stop] }: SeriesAxis): SliceRef[] {
  const isAlongTidx = axis === findTidxAxis(layers.timed.info?.dims ?? []);
  return layers.visible.flatMap((layer) => {
    const { planes = [], channels = [] } = layer.scene ?? {};
    return planes.flatMap((plane, at) => {
      const { dims } = channels[at] ?? channels[0];
      const ownAxis = isAlongTidx ? findTidxAxis(dims) : layer === layers.timed ? axis : -1;
      if (!dims[ownAxis]) return plane;
      const length = Math.min(stop - start, dims[ownAxis].size);
      return Array.from({ length }, (_, step) => ({
        ...plane,
        index: plane.index.with(ownAxis, (start + step) % dims[ownAxis].size),
      }));
    });
  });
}

/** Moves a map to an index along one dimension of the layer that has the slider, and keeps its colour range. */
function goToSlice({ layers: { timed } }: Session, axis: number, index: number): void {
  const dims = timed.info?.dims ?? [];
  if (axis === findTidxAxis(dims)) timed.goToTidx(index);
  else if (dims[axis].role === "band") timed.change({ bands: String(index + 1) });
  else timed.change({ [`sel.${dims[axis].name}`]: String(index) });
}

async function createEncoder(
  session: Session,
  context: CanvasRenderingContext2D,
  format: AnimationFormat,
): Promise<AnimationEncoder> {
  const frameRate = readKey(session.view, "speed");
  if (format !== "gif")
    return (await import("../../figure/video-encoder.js")).createVideoEncoder(context.canvas, format, frameRate);
  // Layers that show through each other, and a hillshade, make colours that no legend has.
  const [lowest, ...others] = session.layers.visible.map(({ scene }) => scene?.coloring);
  const hasFixedColors = others.length === 0 && lowest?.mode === "scale" && lowest.opacity === 1 && !lowest.isShaded;
  return (await import("../../figure/gif-encoder.js")).createGifEncoder(context, frameRate, hasFixedColors);
}

/** Draws a figure of each slice of a run, all with the colour ranges that the map has now, and returns them as one file. */
export async function createAnimationFile(
  session: Session,
  { frame, format, run }: { frame: FigureRequest; format: AnimationFormat; run: SeriesAxis },
  { signal, confirmCost, reportProgress }: TaskContext,
): Promise<Blob> {
  const [start, stop] = run.span;
  if (stop - start > MAX_FRAMES) throw limitError("The video would have", MAX_FRAMES, "frames", "Choose fewer slices.");
  const [layout, map] = await prepareFigure(session, frame, signal);
  const context = createContext(layout.width, layout.height);
  const planes = listRunPlanes(session, run);
  const encoder = await createEncoder(session, context, format);
  try {
    await confirmCost(await map.estimateCost(planes, signal));
    reportProgress(0, stop - start);
    // The map must have opened its layers before it can be moved to a slice.
    let drawn = await map.draw(signal);
    for (let index = start; index < stop; index++) {
      goToSlice(drawn, run.axis, index);
      drawn = await map.draw(signal);
      paintFigure(drawn, layout, context);
      await encoder.addFrame();
      reportProgress(index + 1 - start, stop - start);
    }
    return await encoder.finish();
  } finally {
    map.close();
    await encoder.close();
  }
}
