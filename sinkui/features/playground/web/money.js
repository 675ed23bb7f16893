// One line of money, on which the prices' total and the plan's cost close in on the best cost.
import { clamp } from "../../../live/web/scales.js";
import { SvgView } from "../../../live/web/svg_view.js";
import { VIEWS } from "../../../live/web/views.js";

/** @import { Moment } from "../../../live/web/display.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @import { Pen } from "../../../live/web/svg_view.js" */
/** @typedef {{ at: number, label: string }} Marker */
/** @typedef {View & { ends: number[], colors: string[], best?: Marker }} MoneyData */

const TYPE = 1.15;
const BOLD = 1.15; // how much wider such letters are

/** @extends {SvgView<MoneyData>} */
class Money extends SvgView {
  /**
   * @param {Pen} pen
   * @param {Moment} moment
   */
  draw(pen, moment) {
    const [{ ends, colors, best }, { em, width, height }] = [this.view, pen];
    const { prices, plan } = /** @type {{ prices?: Marker, plan?: Marker }} */ (this.changeIn(moment) ?? {});
    const y = height / 2;
    /** @param {Marker} marker */
    const place = ({ at }) => em + clamp((at - ends[0]) / (ends[1] - ends[0]), 0, 1) * (width - 2 * em);
    /** @type {(from: number, to: number) => number[][]} */
    const span = (from, to) => [from, to].map((x) => [x, y]);
    pen.line(span(em, width - em), pen.style.ink, 1, { opacity: 0.4 });
    if (prices && plan) pen.line(span(place(prices), place(plan)), pen.style.ink, 7, { opacity: 0.22 });

    const both = [prices, plan].flatMap((marker, k) => (marker ? [{ ...marker, color: colors[k] }] : []));
    both.sort((a, b) => a.at - b.at);
    const size = pen.fitting(both.map(({ label }) => label).join("   "), width / BOLD, TYPE);
    const widths = both.map(({ label }) => BOLD * pen.widthOf(label, size));
    // The lower one's label ends at its dot, and the higher one's begins there, as far as there is room.
    let free = 0;
    both.forEach((marker, k) => {
      const [x, after] = [place(marker), k ? 0 : (widths[1] ?? 0) + em];
      const left = clamp(k ? x + 0.3 * em : x - widths[k], free, width - after - widths[k]);
      free = left + widths[k] + 0.5 * em;
      pen.dots([[x, y]], marker.color, 6.5);
      const type = { color: marker.color, bold: true, size, anchor: k ? "start" : "end" };
      pen.text(k ? left : left + widths[k], y - 1.25 * em, marker.label, type);
    });
    if (!best) return;
    const [x, half] = [place(best), pen.widthOf(best.label, TYPE) / 2];
    const tick = [-0.6, 0.6].map((side) => [x, y + side * em]);
    pen.line(tick, pen.style.ink, 2);
    pen.text(clamp(x, half, width - half), y + 1.3 * em, best.label, { bold: true, size: TYPE });
  }
}

VIEWS.money = Money;
