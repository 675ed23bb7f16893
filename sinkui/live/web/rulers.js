export const SVG = "http://www.w3.org/2000/svg";

/**
 * Converters between a chart's data and pixels. Plotly has no public ones.
 * @param {any} node A drawn chart.
 */
export function rulers(node, x = "xaxis", y = "yaxis") {
  const [across, up] = [node._fullLayout[x], node._fullLayout[y]];
  return {
    /** @type {(point: number[]) => number[]} */
    toPixels: ([a, b]) => [across._offset + across.l2p(a), up._offset + up.l2p(b)],
    /** @type {(event: { clientX: number, clientY: number }) => number[]} */
    toData: ({ clientX, clientY }) => {
      const { left, top } = node.getBoundingClientRect();
      return [across.p2l(clientX - left - across._offset), up.p2l(clientY - top - up._offset)];
    },
    area: { left: across._offset, top: up._offset, width: across._length, height: up._length },
  };
}

/**
 * @param {string} tag
 * @param {Record<string, unknown>} attributes
 * @param {(Node | string)[]} children
 */
export function svgElement(tag, attributes = {}, ...children) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}
