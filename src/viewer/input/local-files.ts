import { findMainPath } from "../../formats/source-paths.js";
import { LOCAL_PREFIX } from "../layers/source-access.js";
import type { Session } from "../session/session.js";

/** Makes files from the user's computer readable in a session, and returns their `local:` address. */
export function registerFiles(session: Session, files: ReadonlyMap<string, Blob>): string {
  const name = (findMainPath([...files.keys()]) || "files").replace(/[?#]/g, "_").trim();
  let url = LOCAL_PREFIX + name;
  // Two files may have one name, and the second must not take the place of the first.
  for (let copy = 2; !session.addFiles(url, files); copy++) url = `${LOCAL_PREFIX}${copy}/${name}`;
  return url;
}
