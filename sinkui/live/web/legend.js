import { element } from "./dom.js";

/** @import { TrackStyle } from "./protocol.js" */

/** @type {Record<string, string>} */
const DASHES = { dash: "dashed", dot: "dotted", dashdot: "dashed", longdash: "dashed" };
/** @type {Record<string, string>} */
const GLYPHS = { "circle-open": "○", diamond: "◆", "diamond-open": "◇", square: "■", star: "★", "line-ns": "|" };

/** @param {string} text Plain text, to escape: Plotly reads it as markup. */
export const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** @param {string} name A name that was escaped for Plotly. */
export const unescaped = (name) => name.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

/** @param {Record<string, any>} trace A Plotly trace. */
export function legendEntry({ name, line, marker, mode, fillcolor }) {
  const lined = mode?.includes("lines") && line?.width;
  const swatch = lined
    ? element("i", { class: "sl-line" })
    : element("i", { class: "sl-dot" }, GLYPHS[marker?.symbol] ?? "●");
  const color = [line?.color, marker?.color, fillcolor].find((value) => typeof value === "string");
  swatch.style.color = color ?? "currentColor";
  if (lined) swatch.style.borderTopStyle = DASHES[line.dash] ?? "solid";
  return element("span", {}, swatch, unescaped(name));
}

/** @param {TrackStyle} track */
export function trackEntry({ label, color, dash }) {
  return legendEntry({ name: label, mode: "lines", line: { color, dash, width: 1 } });
}
