// A table's text in a link, as features/transport/typed_table.py describes it.

/**
 * @typedef {object} Table
 * @property {string[]} labels What the sources and targets are called; the units of costs and amounts.
 * @property {string[]} sources
 * @property {string[]} targets
 * @property {number[]} supply
 * @property {number[]} demand
 * @property {number[][]} costs Infinity forbids a route.
 */

/**
 * @param {string} text
 * @returns {Table}
 */
export function readTable(text) {
  const lists = text.split("~").map((list) => list.split("_"));
  const [labels, sources, targets] = lists
    .slice(0, 3)
    .map((names) => names.map((name) => name.replace(/%(25|5F|7E)/g, decodeURIComponent)));
  const [supply, demand, flat] = lists.slice(3).map((list) => list.map((v) => (v === "inf" ? Infinity : Number(v))));
  const costs = sources.map((_, i) => flat.slice(i * targets.length, (i + 1) * targets.length));
  return { labels, sources, targets, supply, demand, costs };
}

/** @param {Table} table */
export function writeTable({ labels, sources, targets, supply, demand, costs }) {
  /** @param {string} name */
  const escaped = (name) => name.replace(/[%_~]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
  const names = [labels, sources, targets].map((list) => list.map(escaped));
  const numbers = [supply, demand, costs.flat()].map((list) => list.map((v) => (v === Infinity ? "inf" : v)));
  return [...names, ...numbers].map((list) => list.join("_")).join("~");
}

/** @param {number[]} values */
export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

const FORMAT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 9 });

/** @param {number} value */
export function spelled(value) {
  return FORMAT.format(value);
}
