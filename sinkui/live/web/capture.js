// Draws a display on a canvas. It knows the few things that panels are made of: boxes, lines of
// text, pictures, canvases and SVG. The browser's own way, a foreignObject, is barred in Safari.
import { svgAddress, svgMarkup } from "./cells.js";
import { decoded, element } from "./dom.js";

/** @typedef {CanvasRenderingContext2D} Pen */

/** @type {WeakMap<Element, { markup: string, image: HTMLImageElement }>} A cache: most SVG layers are static. */
const lastDrawn = new WeakMap();

/**
 * @param {HTMLElement} root
 * @param {string} background
 */
export async function capture(root, background) {
  const { left, top, width, height } = root.getBoundingClientRect();
  const canvas = element("canvas", { width: Math.round(width), height: Math.round(height) });
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  await Promise.all([...root.querySelectorAll("svg")].map(rasterize));
  pen.fillStyle = background;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.translate(-left, -top);
  drawElement(pen, root);
  return canvas;
}

/** @param {SVGSVGElement} svg */
async function rasterize(svg) {
  const { width, height } = svg.getBoundingClientRect();
  if (!width || svg.ownerSVGElement) return;
  const copy = /** @type {SVGSVGElement} */ (svg.cloneNode(true));
  for (const [name, size] of Object.entries({ width, height })) copy.setAttribute(name, String(size));
  // As a picture of its own it has no style sheet. Plotly styles its shapes one by one; we do not.
  const styled = "image, polygon, polyline";
  const copies = copy.querySelectorAll(styled);
  svg.querySelectorAll(styled).forEach((shape, k) => {
    const css = getComputedStyle(shape);
    const names = ["fill", "stroke", "stroke-width", "vector-effect", "image-rendering"];
    copies[k].setAttribute("style", names.map((name) => `${name}:${css.getPropertyValue(name)}`).join(";"));
  });
  const markup = svgMarkup(copy);
  if (lastDrawn.get(svg)?.markup !== markup) lastDrawn.set(svg, { markup, image: await decoded(svgAddress(markup)) });
}

/**
 * @param {Pen} pen
 * @param {Element} node
 */
function drawElement(pen, node) {
  const [css, box] = [getComputedStyle(node), node.getBoundingClientRect()];
  if (css.display === "none" || css.visibility === "hidden") return;
  const picture =
    node instanceof HTMLImageElement || node instanceof HTMLCanvasElement ? node : lastDrawn.get(node)?.image;
  if (node instanceof HTMLElement) drawBox(pen, box, css);
  pen.globalAlpha = Number(css.opacity);
  if (picture?.width) pen.drawImage(picture, box.x, box.y, box.width, box.height);
  pen.globalAlpha = 1;
  if (node instanceof SVGElement) return;
  for (const child of node.childNodes) {
    if (child instanceof Element) drawElement(pen, child);
    else if (child instanceof Text) drawText(pen, child, css);
  }
}

/**
 * @param {Pen} pen
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} css
 */
function drawBox(pen, { x, y, width, height }, css) {
  const [line, side] = [css.borderTopWidth, css.borderLeftWidth].map(Number.parseFloat);
  const radius = css.borderRadius.endsWith("%") ? width / 2 : Number.parseFloat(css.borderRadius);
  pen.beginPath();
  pen.roundRect(x + side / 2, y + line / 2, width - side, height - line, radius);
  Object.assign(pen, { fillStyle: css.backgroundColor }).fill();
  if (!line) return;
  if (!side) {
    // A legend's line is the top of a border.
    pen.beginPath();
    pen.moveTo(x, y + line / 2);
    pen.lineTo(x + width, y + line / 2);
  }
  pen.setLineDash({ dashed: [2 * line, line], dotted: [line, line] }[css.borderTopStyle] ?? []);
  Object.assign(pen, { lineWidth: line, strokeStyle: css.borderTopColor }).stroke();
}

/**
 * @param {Pen} pen
 * @param {Text} text
 * @param {CSSStyleDeclaration} css
 */
function drawText(pen, text, css) {
  const range = new Range();
  range.selectNode(text);
  const wraps = range.getClientRects().length > 1;
  const font = `${css.fontWeight} ${css.fontSize} ${css.fontFamily}`;
  Object.assign(pen, { font, fillStyle: css.color, textBaseline: "middle" });
  for (const { 0: words, index } of text.data.matchAll(wraps ? /\S/gu : /.+/gs)) {
    range.setStart(text, index);
    range.setEnd(text, index + words.length);
    const { x, y, width, height } = range.getBoundingClientRect();
    if (width) pen.fillText(words, x, y + height / 2, width);
  }
}
