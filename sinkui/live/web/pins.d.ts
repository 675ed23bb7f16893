import type { Display } from "./display.js";
import { element } from "./dom.js";
import type { Feed } from "./feed.js";
import { legendEntry } from "./legend.js";
import type { PinMessage } from "./protocol.js";

export declare const THUMBNAIL: { width: number; height: number };
export declare class Pins {
  constructor(player: Display);
  node: HTMLElement;
  load(pins: PinMessage[]): void;
  awaits(feed: Feed): boolean;
  capture(): Promise<void>;
}
