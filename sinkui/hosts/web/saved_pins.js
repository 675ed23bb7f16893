// Pins with no server. In the app, pins.py draws them from the server's own runs.
import { whole } from "../../live/web/dom.js";

/** @import { Feed } from "../../live/web/feed.js" */
/** @import { SceneMessage, View } from "../../live/web/protocol.js" */
/** @typedef {{ feed: Feed, label: string }} Pin */

export const DASHES = ["dash", "dot", "dashdot"]; // one for each pin that can be held

/**
 * @param {Feed} feed
 * @param {string[]} settings Each such as "ε = 0.01".
 * @returns {Pin}
 */
export function pinOf(feed, settings) {
  const { tracks } = feed.run;
  if (tracks.length > 1) return { feed, label: settings.join(", ") };
  const iterations = whole(feed.column(0, "iteration").at(-1) ?? 0);
  return { feed, label: `${[tracks[0].label, ...settings].join(", ")}: ${iterations} iterations` };
}

/**
 * @param {SceneMessage} scene
 * @param {Pin[]} pins
 * @returns {SceneMessage}
 */
export function withPins(scene, pins) {
  if (!pins.length) return scene;
  return {
    ...scene,
    id: [scene.id, ...pins.map(({ feed }) => feed.run.id)].join(" "),
    panels: scene.panels.map((views) => views.map((view) => withPinnedCurves(view, pins))),
    pins: pins.map(({ feed: { run }, label }, k) => ({
      run: run.id,
      label,
      color: run.tracks[0].color,
      dash: DASHES[k],
    })),
  };
}

/**
 * Of the column that the view's first curve shows.
 * @param {View} view
 * @param {Pin[]} pins
 */
function withPinnedCurves(view, pins) {
  const column = view.data?.find((/** @type {View} */ trace) => trace.meta?.column)?.meta.column;
  if (!column) return view;
  const curves = pins.flatMap(({ feed, label }, k) =>
    feed.run.tracks.map(({ color }, track) => {
      const [x, y] = [feed.run.clock, column].map((name) => [...feed.column(track, name)]);
      const line = { color, dash: DASHES[k], width: 2.2 };
      // Names reach Plotly as markup.
      const name = label.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      return {
        x,
        y,
        name,
        line,
        mode: "lines",
        opacity: 0.55,
        hoverinfo: "skip",
        showlegend: false,
        meta: { ghost: x.at(-1) },
      };
    }),
  );
  return { ...view, data: [...curves, ...view.data] };
}
