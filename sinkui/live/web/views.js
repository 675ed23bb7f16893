import { Chart } from "./chart.js";

/** @import { Display, Moment } from "./display.js" */
/** @import { View } from "./protocol.js" */

/**
 * What draws one view in a panel.
 * @typedef {object} Drawer
 * @property {HTMLElement} node
 * @property {View} view
 * @property {boolean} [dirty] Set to have all of it drawn again.
 * @property {boolean} [resized] Whether its element has another size than it was drawn at.
 * @property {string} [caption] Its own, in place of the frame's.
 * @property {boolean} [empty] Whether it has no data yet.
 * @property {import("./history.js").UndoButtons} [undoButtons]
 * @property {import("./time_slider.js").TimeSlider} [time] Its own time t, if it has one.
 * @property {(caption: string) => Element} [picture] An SVG to save, of a view that is no chart.
 * @property {(view: any) => void} load Takes a view of its own kind.
 * @property {(moment: Moment) => Promise<boolean>} paint Draws; false asks for a retry.
 * @property {() => void} [refit] Fit its axes to a new run.
 * @property {() => void} [remove]
 *
 * @typedef {new (player: Display) => Drawer} ViewKind
 */

/**
 * The class for each `kind` of view. Features add their own.
 * @type {Record<string, ViewKind>}
 */
export const VIEWS = { chart: Chart };
