// A map's two files. The browser makes them, so that a saved page has them too.

import { svgElement } from "../rulers.js";
import { Drawing } from "./drawing.js";

/** @import { MapAbout, MapCell } from "../protocol.js" */

const SIZE = { width: 640, height: 520, em: 14 };
const TITLE_HEIGHT = 30;
const PRINT = { ink: "#1c2330", paper: "#fff", font: "Helvetica, Arial, sans-serif", scale: 1 };

/**
 * The map as `sinkcore.scan`'s table, in order. It holds only numbers and our own words.
 * @param {{ about: MapAbout, cells: Map<string, MapCell> }} map
 */
export function asCsv({ about: { axes }, cells }) {
  const sorted = [...cells.values()].sort(({ place: a }, { place: b }) => a[0] - b[0] || a[1] - b[1]);
  const columns = [...new Set(sorted.flatMap(({ numbers }) => Object.keys(numbers)))];
  const rows = sorted.map(({ place, status, numbers }) => [
    ...axes.map(({ texts }, k) => texts[place[k]]),
    status,
    ...columns.map((name) => numbers[name] ?? ""),
  ]);
  const lines = [[...axes.map(({ name }) => name), "status", ...columns], ...rows];
  return new Blob([`${lines.join("\r\n")}\r\n`], { type: "text/csv" });
}

/** @param {{ about: MapAbout, cells: Map<string, MapCell>, measure: string }} map */
export function asSvg(map) {
  const { node, label } = new Drawing(map, SIZE, PRINT);
  const [width, height] = [SIZE.width + 16, SIZE.height + TITLE_HEIGHT + 8];
  node.setAttribute("x", "8");
  node.setAttribute("y", String(TITLE_HEIGHT));
  const type = { "font-family": PRINT.font, "font-size": 16, "font-weight": 600, fill: PRINT.ink };
  return svgElement(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    svgElement("rect", { width, height, fill: PRINT.paper }),
    svgElement("text", { x: width / 2, y: 22, "text-anchor": "middle", ...type }, `${map.about.method}: ${label}`),
    node,
  );
}
