import type { TemplateResult } from "lit/html.js";
import type { Point } from "../../model/grid.js";
import type { Session } from "../session/session.js";
import { readKey } from "../state/view-state.js";
import type { CustomIcon } from "../ui/icons.js";

/** What a panel shows and does while it is open. A module with these exports serves as one. */
export interface PanelContent {
  /** Style sheets, which are added to the element's the first time that the panel opens. */
  readonly css?: readonly string[];
  /** Returns the panel's body. It is called on every change while the panel is open, and on `session.refresh()`. */
  render(session: Session): TemplateResult;
  /** Handles a click on the map, or Enter, while the panel is open. A double click then does not zoom. */
  onMapClick?(session: Session, position: Point): void;
  /** Called when the panel closes, or the element leaves the page. */
  onClose?(session: Session): void;
}

/** A panel that has a button in the toolbar and opens in the drawer beside it. panel-list.ts lists them all. */
export interface Panel {
  /** The value of the `panel` key that opens it. */
  readonly name: string;
  /** The heading of the drawer, and the label of the button, which shows the words before any "and". */
  readonly title: string;
  readonly icon: CustomIcon;
  /** The content, or a function that imports it. Use the function unless the first view needs the code anyway. */
  readonly content: PanelContent | (() => Promise<PanelContent>);
  /** Returns whether the toolbar has a button for the panel while it is closed. By default it has. */
  isOffered?(session: Session): boolean;
  /** Handles a click on the map while no panel is open. */
  onIdleClick?(session: Session, position: Point): void;
}

/** Returns whether a click on the map is free for `onIdleClick`: the controls are shown, and no panel is open. */
export function isIdle({ view }: Session): boolean {
  return view.panel === undefined && readKey(view, "ui");
}
