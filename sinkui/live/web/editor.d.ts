import { element, setText } from "./dom.js";
import { UndoButtons } from "./history.js";
import type { Panel } from "./panel.js";
import type { ControlMessage } from "./protocol.js";
import { rulers } from "./rulers.js";

export declare const SKETCH_TOP: number;
export declare const ARROWS: Record<string, [number, number] | undefined>;
export declare const onGrid: (value: number, least?: number) => number;
export declare function put(node: HTMLElement, box: Record<string, number>): void;
export declare class Editor {
  constructor(panel: Panel, control: ControlMessage);
  node: HTMLElement;
  tools: HTMLElement;
  undoButtons: UndoButtons;
  load(control: ControlMessage): void;
  place(): void;
  remove(): void;
}
/** What edits a view, by the view's `editor`. */
export declare const EDITORS: Record<string, new (panel: Panel, control: ControlMessage) => Editor>;
