import { createContext, paintMarks } from "../charts/marks.js";
import { formatDataCredit, layOutFooter, listLegends } from "../figure/annotations.js";
import { copyMap, encodePng } from "../figure/picture.js";
import type { Session } from "../session/session.js";

const CSS_DPI = 96;
const PADDING = 14;
const TEXT_SIZE = 13;

/** Returns a PNG of the map as it is on screen. The legends go below the map, so that they cover no data. */
export function takeSnapshot(session: Session, background: string): Promise<Blob> {
  const { size } = session;
  const column = { x: PADDING, y: size.height + PADDING, width: size.width - 2 * PADDING };
  const footer = layOutFooter(session, listLegends(session), formatDataCredit(session), column, TEXT_SIZE);
  const [width, mapHeight, height] = [size.width, size.height, column.y + footer.height + PADDING / 2].map((length) =>
    Math.round(length * devicePixelRatio),
  );
  const context = createContext(width, height);
  Object.assign(context, { fillStyle: "#fff" }).fillRect(0, 0, width, height);
  Object.assign(context, { fillStyle: background }).fillRect(0, 0, width, mapHeight);
  const copy = (): void => copyMap(context, session, { x: 0, y: 0, width, height: mapHeight }, 2 * devicePixelRatio);
  if (session.overlays.loaded) session.overlays.loaded.holdStill(copy);
  else copy();
  context.scale(devicePixelRatio, devicePixelRatio);
  paintMarks(context, footer.marks);
  return encodePng(context.canvas, CSS_DPI * devicePixelRatio);
}
