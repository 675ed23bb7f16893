// A plan to fill in by hand. Its sums are done here, so that it needs no server. The best plan is Python's.
import { Chart } from "../../../live/web/chart.js";
import { element, setText } from "../../../live/web/dom.js";
import { fitTable, needsFitting } from "../../../live/web/fitting.js";
import { UndoButtons } from "../../../live/web/history.js";
import { readNumber, rounded } from "../../../live/web/numbers.js";
import { clamp } from "../../../live/web/scales.js";
import { VIEWS } from "../../../live/web/views.js";
import { button } from "../../../live/web/widgets.js";
import { decimalMark, pastedBlock, remarkOn } from "../../transport/web/table_paste.js";
import { spelled, sum } from "../../transport/web/table_text.js";

/** @import { Display, Moment } from "../../../live/web/display.js" */
/** @import { Player } from "../../../live/web/player.js" */
/** @import { View } from "../../../live/web/protocol.js" */
/** @typedef {Required<View> & { corner: string, sources: string[], targets: string[], supply: number[], demand: number[], costs: (number | null)[], prices: string[], most: number, step: number, steppers: boolean, totalUnit: string[], best: number[], optimum: number, profit: boolean, unit: string }} ByHandView */

const ROUNDING = 1e-7; // of the total: amounts that differ by less are the same

/**
 * @param {ByHandView} view
 * @param {number[]} plan
 */
function judge({ supply, demand, costs, most, optimum, profit }, plan) {
  const width = demand.length;
  /** @type {number[]} */
  const wanted = [...supply, ...demand];
  const sums = wanted.map((_, line) =>
    sum(plan.filter((_, k) => line === Math.floor(k / width) || line === supply.length + (k % width))),
  );
  const misses = sums.map((value, line) => value - wanted[line]).map((v) => (Math.abs(v) > ROUNDING * most ? v : 0));
  const paid = plan.map((amount, k) => amount * (costs[k] ?? 0));
  const excess = (profit ? -1 : 1) * (sum(paid) - optimum);
  const optimal = excess <= ROUNDING * sum(paid.map(Math.abs));
  return { sums, misses, wrong: misses.filter(Boolean).length, cost: sum(paid), excess, optimal };
}

class ByHand {
  node = element("div", { class: "sl-by-hand sl-own-height" });
  verdict = element("div", { class: "sl-verdict", role: "status" });
  complaint = element("span", { role: "alert" });
  again = button({ onclick: () => this.send(this.plan.map(() => 0)) }, "Start again");
  reveal = button({ onclick: () => this.send(this.view.best) }, "Show the best plan");
  undoButtons = new UndoButtons(
    () => JSON.stringify(this.view), // a plan fits only its own table
    (text) => this.send(text.split("_").map(Number)),
  );
  view = /** @type {ByHandView} */ ({});
  /** @type {(HTMLInputElement | null)[]} Each route's field; null if forbidden. */
  fields = [];
  /** @type {HTMLElement[]} Row sums, then column sums. */
  sums = [];
  drawn = "";
  /** @type {HTMLInputElement | null} The field whose text is the user's, such as "2." or "1/", until it is left. */
  typing = null;

  /** @param {Display} player */
  constructor(player) {
    this.player = /** @type {Player} */ (player);
  }

  get plan() {
    return (this.player.textOf(this.view.control) ?? "").split("_").map(Number);
  }

  /** @param {ByHandView} view */
  load(view) {
    if (JSON.stringify(view) === JSON.stringify(this.view)) return;
    [this.view, this.fields, this.drawn] = [view, [], ""];
    const { sources, targets } = view;
    /** @type {(scope: string, name: string, asks: string) => HTMLElement} */
    const heading = (scope, name, asks) =>
      element("th", { scope, title: name }, element("b", {}, name), element("small", {}, asks));
    /** @param {HTMLElement[]} cells */
    const line = (...cells) => element("tr", {}, ...cells);
    this.sums = [...sources, ...targets].map(() => element("td", { class: "sl-sum" }));
    const table = element(
      "table",
      { style: `--columns: ${targets.length + 2}`, "data-steppers": view.steppers },
      line(
        element("td", {}, element("small", {}, view.corner)),
        ...targets.map((name, j) => heading("col", name, `needs ${spelled(view.demand[j])}`)),
        element("td"),
      ),
      ...sources.map((source, i) =>
        line(
          heading("row", source, `has ${spelled(view.supply[i])}`),
          ...targets.map((target) => this.cell(`from ${source} to ${target}`)),
          this.sums[i],
        ),
      ),
      line(element("td"), ...this.sums.slice(sources.length), element("td")),
    );
    const { undo, redo } = this.undoButtons;
    this.node.replaceChildren(
      element("div", { class: "sl-scrolls" }, table),
      this.verdict,
      element("div", { class: "sl-edit-tools" }, undo, redo, this.again, this.reveal, this.complaint),
    );
  }

  /** @param {string} route */
  cell(route) {
    const [k, { prices, costs, most, step, steppers }] = [this.fields.length, this.view];
    const price = element("small", { title: prices[k] }, prices[k]);
    if (costs[k] === null) {
      this.fields.push(null);
      return element("td", { class: "sl-route sl-forbidden" }, price);
    }
    const field = element("input", {
      type: "text",
      inputmode: "decimal",
      role: "spinbutton",
      "aria-label": `Amount ${route}, ${prices[k]}`,
      "aria-valuemin": 0,
      "aria-valuemax": most,
    });
    /** @type {(amount: number, typing?: HTMLInputElement) => void} */
    const set = (amount, typing) => this.send(this.plan.with(k, rounded(amount, 12)), typing);
    let before = 0; // what the route held when the typing began
    /** @param {number} steps */
    const add = (steps) => set(clamp(this.plan[k] + steps * step, 0, most));
    field.onfocus = () => field.select();
    const leave = () => {
      [this.typing, field.value] = [null, String(this.plan[k])];
      field.defaultValue = field.value;
      this.undoButtons.record(this.plan.join("_"));
    };
    field.onblur = leave;
    field.oninput = () => {
      const typed = field.value.trim();
      if (this.typing !== field) before = this.plan[k];
      const amount = typed ? readNumber(typed, this.view.unit) : 0;
      const fits = amount >= 0 && amount <= most;
      // Its first digits were taken as they came, and must not stay.
      set(fits ? amount : before, field);
      setText(this.complaint, fits ? remarkOn([typed]) : this.refusal(typed));
    };
    field.onpaste = (event) => {
      const block = pastedBlock(event);
      if (!block) return;
      event.preventDefault();
      setText(this.complaint, this.paste(block, k));
    };
    field.onkeydown = (event) => {
      if (event.key === "Enter") leave();
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      add(event.key === "ArrowUp" ? 1 : -1);
    };
    this.fields.push(field);
    /** @type {(sign: string, word: string, steps: number) => HTMLElement} A − or +. Tab skips it, as arrows work. */
    const stepper = (sign, word, steps) =>
      button({ tabindex: -1, "aria-label": `${word} ${route}`, onclick: () => add(steps) }, sign);
    const parts = steppers ? [stepper("−", "Less", -1), field, stepper("+", "More", 1)] : [field];
    return element("td", { class: "sl-route" }, price, element("div", { class: "sl-stepper" }, ...parts));
  }

  /** @param {string} typed */
  refusal(typed) {
    return `⚠ “${typed}” was not taken: type a number from 0 to ${this.view.most}.`;
  }

  /**
   * Take all of a block from a spreadsheet, or none of it. Returns what to say.
   * @param {string[][]} block
   * @param {number} first The route of its first cell.
   */
  paste(block, first) {
    const [{ sources, targets, costs, most, unit }, plan, mark] = [this.view, this.plan, decimalMark(block.flat())];
    const width = targets.length;
    if (Math.floor(first / width) + block.length > sources.length || (first % width) + block[0].length > width) {
      return `⚠ A block of ${block.length} × ${block[0].length} does not fit here. Copy only the amounts on the routes.`;
    }
    for (const [i, cells] of block.entries()) {
      for (const [j, cell] of cells.entries()) {
        const k = first + i * width + j;
        plan[k] = /^[-–—x×]?$/.test(cell) ? 0 : rounded(readNumber(cell, unit, mark), 12);
        if (!(plan[k] >= 0 && plan[k] <= most)) return this.refusal(cell);
        if (plan[k] && costs[k] === null) return `⚠ “${cell}” was not taken: its route is forbidden.`;
      }
    }
    this.send(plan);
    return remarkOn(block.flat(), mark);
  }

  /**
   * @param {number[]} plan
   * @param {HTMLInputElement | null} [typing] The field being typed in.
   */
  send(plan, typing = null) {
    [this.typing, this.drawn] = [typing, ""];
    setText(this.complaint, "");
    this.player.set(this.view.control, plan.join("_"));
    this.player.repaint();
  }

  get resized() {
    return needsFitting(this.node.querySelector("table"));
  }

  async paint() {
    if (String(this.plan) !== this.drawn) this.showPlan();
    fitTable(this.node.querySelector("table"), 0.75);
    return true;
  }

  showPlan() {
    const { plan, view } = this;
    this.drawn = String(plan);
    if (!this.typing) this.undoButtons.record(plan.join("_"));
    this.fields.forEach((field, k) => {
      if (!field) return;
      if (field !== this.typing) field.value = field.defaultValue = String(plan[k]);
      field.style.minWidth = `${field.value.length + 1}ch`;
      field.ariaValueNow = String(plan[k]);
      field.closest("td")?.classList.toggle("sl-used", plan[k] > 0);
    });
    const { sums, misses, wrong, cost, excess, optimal } = judge(view, plan);
    misses.forEach((miss, line) => {
      const words = miss ? `${spelled(Math.abs(miss))} too ${miss > 0 ? "many" : "few"}` : "✓ right";
      const total = `${line < view.sources.length ? "sends" : "gets"} ${spelled(sums[line])}`;
      this.sums[line].replaceChildren(element("b", {}, total), element("small", {}, words));
      this.sums[line].dataset.state = miss > 0 ? "over" : miss ? "under" : "right";
    });
    /** @param {number} value */
    const money = (value) => (value < 0 ? "−" : "") + view.totalUnit.join(spelled(Math.abs(value)));
    const [noun, gain, none] = view.profit
      ? ["Profit", `earns ${money(excess)} more`, "earns more"]
      : ["Cost", `costs ${money(excess)} less`, "is cheaper"];
    const verdicts = {
      wrong: `${wrong} of the ${sums.length} sums ${wrong > 1 ? "are" : "is"} wrong, so this plan does not count yet.`,
      dearer: `Every sum is right, but the best plan ${gain}. Try swapping amounts between two rows.`,
      optimal: `This is the best plan: every sum is right, and none ${none}.`,
    };
    const state = wrong ? "wrong" : optimal ? "optimal" : "dearer";
    this.verdict.replaceChildren(element("b", {}, `${noun} ${money(cost)}`), element("span", {}, verdicts[state]));
    this.verdict.dataset.state = state;
    // The answer comes after a try of one's own.
    [this.reveal.disabled, this.reveal.title] = [wrong > 0, wrong ? "First make every sum right." : ""];
  }
}

/** The plan drawn as lines. The view's first traces are the routes, and `width` is that of one unit. */
class Routes extends Chart {
  plan = "";

  /** @param {Moment} moment */
  paint(moment) {
    const view = /** @type {Required<View> & { width: number }} */ (this.view);
    const plan = /** @type {Player} */ (this.player).textOf(view.control) ?? "";
    if (plan !== this.plan || this.dirty) {
      [this.plan, this.dirty] = [plan, true];
      for (const [k, amount] of plan.split("_").map(Number).entries()) {
        const trace = view.data[k];
        trace.opacity = amount ? 0.6 : 0.25;
        trace.line.width = amount ? clamp(amount * view.width, 1, 48) : 0.6;
      }
    }
    return super.paint(moment);
  }
}

Object.assign(VIEWS, { byHand: ByHand, routes: Routes });
