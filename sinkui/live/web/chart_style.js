import { clamp } from "./scales.js";

/** @import { Style } from "./display.js" */

const GRID = "rgba(128,136,150,0.2)";

/** @param {string} name A key of a Plotly layout. */
export function isAxis(name) {
  return /^[xy]axis/.test(name);
}

/**
 * A Plotly layout in the page's colors, with ticks and margins that suit its size.
 * @param {Record<string, any>} layout A layout with its size.
 * @param {Style} style
 */
export function themed(layout, { ink, paper, font, scale }) {
  for (const [name, axis] of Object.entries(layout)) {
    if (!isAxis(name)) continue;
    // Few enough ticks that a log axis keeps to whole decades, until it is zoomed.
    const log = axis.type === "log";
    const decades = axis.range ? Math.abs(axis.range[1] - axis.range[0]) : 4;
    const inner = layout.height / scale - 40 - (layout.margin?.t ?? 6); // a note above it takes some of the height
    const room = name[0] === "x" ? (layout.width / scale - 80) / 60 : inner / 19;
    // A new range does not move the title, so where labels change in width it keeps to the chart's edge.
    const standoff = name === "yaxis" && log ? 60 : 6;
    layout[name] = {
      ...(log && { nticks: Math.max(2, Math.floor(Math.min(clamp(1.3 * decades, 3, 9), room))) }),
      // Over one or two decades Plotly also labels 2 and 5, whether or not they fit.
      ...(log && name[0] === "y" && decades >= 1 && decades < 2.2 && room < 3 * decades && { dtick: 1 }),
      ticklabelstandoff: 3,
      gridcolor: GRID,
      zeroline: false,
      exponentformat: "power",
      minorloglabels: "complete",
      tickangle: 0,
      ...axis,
      title: { standoff, font: { size: 13 * scale }, ...axis.title },
    };
  }
  const margin = { l: 66, r: 14, t: 6, b: 40, ...layout.margin };
  for (const side in margin) margin[side] *= scale;
  margin.b = Math.max(0, Math.min(margin.b, layout.height - margin.t - 10)); // Plotly fails on a plot of no height
  return {
    ...layout,
    margin,
    showlegend: false,
    font: { color: ink, family: font, size: 12 * scale },
    hoverlabel: { bgcolor: paper, font: { color: ink } },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
  };
}
