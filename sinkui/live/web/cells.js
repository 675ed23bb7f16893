// A matrix comes as a picture with a pixel a cell. Stretching it would blur the cells into each
// other, which looks like mass where there is none; so it is drawn as shapes wherever that can happen.
import { decoded, element } from "./dom.js";
import { SVG, svgElement } from "./rulers.js";

const MOST_SHAPES = 16 * 16; // on screen, in a browser that can keep a stretched picture sharp

/**
 * @param {HTMLImageElement} image
 * @param {number} width
 * @param {number} height
 */
function pixelsOf(image, width = image.width, height = image.height) {
  const pen = /** @type {CanvasRenderingContext2D} */ (
    element("canvas", { width, height }).getContext("2d", { willReadFrequently: true })
  );
  pen.drawImage(image, 0, 0);
  return pen.getImageData(0, 0, width, height).data;
}

/**
 * An image as an SVG group: a path for each color, a unit square a pixel.
 * @param {HTMLImageElement} image
 */
export function cellShapes(image) {
  const bytes = pixelsOf(image);
  const colors = new Uint32Array(bytes.buffer);
  /** @type {Map<number, { first: number, outline: string }>} */
  const paths = new Map();
  for (let cell = 0, length = 1; cell < colors.length; cell += length) {
    const [x, y] = [cell % image.width, Math.floor(cell / image.width)];
    for (length = 1; x + length < image.width && colors[cell + length] === colors[cell]; ) length++;
    if (!bytes[4 * cell + 3]) continue;
    const path = paths.get(colors[cell]) ?? { first: 4 * cell, outline: "" };
    path.outline += `M${x} ${y}h${length}v1h-${length}z`;
    paths.set(colors[cell], path);
  }
  const group = svgElement("g", { class: "cells", "shape-rendering": "crispEdges" });
  for (const { first, outline } of paths.values()) {
    const [fill, opacity] = [`rgb(${bytes.slice(first, first + 3)})`, (bytes[first + 3] / 255).toFixed(3)];
    group.append(svgElement("path", { d: outline, fill, "fill-opacity": opacity }));
  }
  return group;
}

/** @param {string} text A name, whose characters that XML forbids are replaced. */
export function legible(text) {
  return text.replace(/[^\P{Cc}\t\n\r]|[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

/** @param {Element} svg */
export function svgMarkup(svg) {
  return legible(new XMLSerializer().serializeToString(svg));
}

/** @param {string} markup */
export function svgAddress(markup) {
  return `data:image/svg+xml,${encodeURIComponent(markup)}`;
}

/** @param {string} source A picture, which becomes an SVG of its cells. */
export async function asShapes(source) {
  const image = await decoded(source);
  const svg = svgElement("svg", { viewBox: `0 0 ${image.width} ${image.height}`, preserveAspectRatio: "none" });
  svg.append(cellShapes(image));
  return svgAddress(svgMarkup(svg));
}

/** Whether this browser blurs a stretched picture in an SVG although told not to, as older Safari does. */
async function blurs() {
  const two = element("canvas", { width: 2, height: 1 });
  two.getContext("2d")?.fillRect(0, 0, 1, 1);
  const image = `<image href="${two.toDataURL()}" width="20" height="1" preserveAspectRatio="none" style="image-rendering:pixelated"/>`;
  const row = pixelsOf(await decoded(svgAddress(`<svg xmlns="${SVG}" width="20" height="1">${image}</svg>`)), 20, 1);
  return row[4 * 8 + 3] < 255 || row[4 * 11 + 3] > 0;
}

/** @type {Promise<boolean> | undefined} */
let browserBlurs;

/**
 * A matrix's picture, with sharp cells.
 * @param {string} source A PNG, as a data address.
 * @param {{ decode: boolean }} options Whether it must be ready to draw, so that nothing flickers.
 */
export async function sharp(source, { decode }) {
  browserBlurs ??= blurs().catch(() => true);
  // A PNG's width and height follow its first sixteen bytes.
  const head = atob(source.slice(source.indexOf(",") + 1).slice(0, 32));
  const size = new DataView(Uint8Array.from(head, (letter) => letter.charCodeAt(0)).buffer);
  const [width, height] = [size.getUint32(16), size.getUint32(20)];
  const address = width * height <= MOST_SHAPES || (await browserBlurs) ? await asShapes(source) : source;
  if (decode) await decoded(address);
  return address;
}
