// Pins with no server. In the app, live/runs/pins.py draws them from the server's own runs.
import { whole } from "../../live/web/dom.js";
import { escaped } from "../../live/web/legend.js";

/** @import { Feed } from "../../live/web/feed.js" */
/** @import { Opening, SceneMessage, View } from "../../live/web/protocol.js" */
/** @typedef {{ feed: Feed, label: string, bases: (string | undefined)[] }} Pin */

export const DASHES = ["dash", "dot", "dashdot"]; // one for each pin that can be held

/**
 * @param {Feed} feed
 * @param {SceneMessage} scene
 * @param {string[]} settings Each such as "ε = 0.01".
 * @returns {Pin}
 */
export function pinOf(feed, scene, settings) {
  const { tracks } = feed.run;
  const bases = scene.panels.flat().map(({ basis }) => basis);
  if (tracks.length > 1) return { feed, bases, label: settings.join(", ") };
  const iterations = whole(feed.column(0, "iteration").at(-1) ?? 0);
  return { feed, bases, label: `${[tracks[0].label, ...settings].join(", ")}: ${iterations} iterations` };
}

/**
 * The scene with the `held` pins after its saved ones. Pins on another clock are left out.
 * @param {Opening} opening
 * @param {Pin[]} held
 * @returns {SceneMessage}
 */
export function withPins({ scene, run: { clock } }, held) {
  const saved = scene.pins ?? [];
  const pins = held
    .filter(({ feed }) => feed.run.clock === clock)
    .map((pin, k) => ({ ...pin, dash: DASHES[(saved.length + k) % DASHES.length] }));
  if (!pins.length) return scene;
  const legend = pins.map(({ feed: { run }, label, dash }) => ({
    run: run.id,
    label,
    color: run.tracks[0].color,
    dash,
  }));
  return {
    ...scene,
    id: [scene.id, ...pins.map(({ feed }) => feed.run.id)].join(" "),
    panels: scene.panels.map((views) => views.map((view) => withPinnedCurves(view, pins))),
    pins: [...saved, ...legend],
  };
}

/**
 * The view plus each pin's curve of its first column, or all the `series` that it names.
 * @param {View} view
 * @param {(Pin & { dash: string })[]} pins
 */
function withPinnedCurves(view, pins) {
  if (view.series) {
    const names = ["iteration", ...view.series];
    const more = pins
      .filter(({ bases }) => bases.includes(view.basis))
      .map(({ feed, label, dash }) => {
        const columns = Object.fromEntries(names.map((name) => [name, [...feed.column(0, name)]]));
        return { label, dash, color: feed.run.tracks[0].color, ...columns };
      });
    return { ...view, pinned: [...(view.pinned ?? []), ...more] };
  }
  const column = view.data?.find((trace) => trace.meta?.column)?.meta.column;
  if (!column) return view;
  const curves = pins.flatMap(({ feed, label, dash }) =>
    feed.run.tracks.map(({ color }, track) => {
      const [x, y] = [feed.run.clock, column].map((name) => [...feed.column(track, name)]);
      const look = { line: { color, dash, width: 2.2 }, mode: "lines", opacity: 0.55 };
      return { x, y, name: escaped(label), ...look, hoverinfo: "skip", showlegend: false, meta: { ghost: x.at(-1) } };
    }),
  );
  return { ...view, data: [...curves, ...(view.data ?? [])] };
}
