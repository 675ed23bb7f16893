import { cellShapes, legible, svgAddress, svgMarkup } from "./cells.js";
import { decoded, element } from "./dom.js";
import { offerFile } from "./files.js";
import { escaped } from "./legend.js";
import { svgElement } from "./rulers.js";

/** @import { Chart } from "./chart.js" */
/** @import { Trace } from "./plot.js" */

export const SIZE = { width: 1000, height: 620 };
const PNG_SCALE = 2;
export const FONT = "Arial, Helvetica, sans-serif"; // the page's own does not travel with the file

/**
 * Download an SVG, or a PNG drawn from it with its cells.
 * @param {Element} svg
 * @param {string} stem The file name's stem.
 * @param {"png" | "svg"} format
 */
export async function savePicture(svg, stem, format) {
  const [markup, name] = [svgMarkup(svg), `${stem}.${format}`];
  if (format === "svg") return offerFile(new Blob([markup], { type: "image/svg+xml" }), name);
  const [width, height] = ["width", "height"].map((side) => PNG_SCALE * Number(svg.getAttribute(side)));
  const canvas = element("canvas", { width, height });
  canvas.getContext("2d")?.drawImage(await decoded(svgAddress(markup)), 0, 0, width, height);
  canvas.toBlob((blob) => blob && offerFile(blob, name));
}

/**
 * A chart as an SVG file, with a background and its panel's title, caption and legend.
 * @param {Chart} chart
 * @param {string} caption
 */
export async function chartPicture({ node, view, player, image }, caption) {
  const title = { text: escaped(legible(view.title)), subtitle: { text: escaped(legible(caption)) } };
  const margin = { ...node.layout.margin, t: caption ? 85 : 60, r: 30 };
  const font = { ...node.layout.font, family: FONT };
  const figure = {
    data: node.data.map((/** @type {Trace} */ trace) => ({ ...trace, showlegend: Boolean(trace.name) })),
    layout: { ...node.layout, title, margin, showlegend: true, paper_bgcolor: player.style.paper, font },
  };
  const markup = await Plotly.toImage(figure, { format: "svg", imageDataOnly: true, ...SIZE });
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml");
  // Where the font is wider than here, the legend would be cut off.
  svg.querySelector(".legend .scrollbox")?.removeAttribute("clip-path");
  const picture = svg.querySelector(".imagelayer image");
  if (picture && image) {
    const matrix = await decoded(image[0]);
    const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(picture.getAttribute(name)));
    const cells = cellShapes(matrix);
    cells.setAttribute("transform", `translate(${x} ${y}) scale(${width / matrix.width} ${height / matrix.height})`);
    // The outer group keeps the clipping of a zoom, which is in the chart's own units.
    picture.replaceWith(svgElement("g", { "clip-path": picture.getAttribute("clip-path") ?? "none" }, cells));
  }
  return svg.documentElement;
}
