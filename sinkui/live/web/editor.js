// A problem made by hand: its text is described in drawing.py. Each kind has its own handles.
const SKETCH_TOP = 999;
const SIDES = ["Source", "Target"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const onGrid = (value, least = 0) => Math.min(Math.max(Math.round(value), least), SKETCH_TOP);

/** Handles that lie over a chart, and a row of tools above it. */
class Editor {
  constructor(panel, dial) {
    Object.assign(this, { panel, hand: panel.player.hand, name: dial.name, most: dial.most });
    this.node = element("div", { class: "sl-editor" });
    this.undoButtons = new UndoButtons(() => this.subject, (step) => this.restore(this.withStep(step)));
    this.undoButton = this.undoButtons.undo;
    this.hint = element("span", { class: "sl-hint" });
    this.tools = element("div", { class: "sl-edit-tools", role: "toolbar", "aria-label": "Editing" }, this.undoButton, this.undoButtons.redo, this.hint);
    this.node.addEventListener("keyup", () => this.pointerDown || this.end());
    this.node.addEventListener("focusout", () => this.pointerDown || this.end());
  }

  tool(label, title, onclick) {
    return element("button", { type: "button", title, onclick }, label);
  }

  /** The page's version, unless the hand has a newer one. */
  load({ text, owner }) {
    if (!(this.name in this.hand.texts)) {
      Object.assign(this, { settled: text, undone: false });
      Object.assign(this.hand.owners, owner);
      this.read(text);
    }
    if (this.settled && !this.undone && this.text === this.settled) this.undoButtons.record(this.step);
  }

  /** What Undo acts on: its name, its part of the text, and the text with another such part. */
  get subject() {
    return this.name;
  }

  get step() {
    return this.text;
  }

  withStep(step) {
    return step;
  }

  read(text) {
    const [kind, ...lists] = text.split("~");
    Object.assign(this, { kind, lists: lists.map((list) => list.split("_").map(Number)) });
    this.place();
  }

  get text() {
    return [this.kind, ...this.lists.map((list) => list.join("_"))].join("~");
  }

  /** Call after changing `lists`. */
  changed() {
    this.hand.move(this.name, this.text, "end");
    this.place();
  }

  /** The end of one movement, which is one step to undo. */
  end() {
    if (this.text === this.settled && !(this.name in this.hand.texts)) return;
    this.settled = this.text;
    this.undoButtons.record(this.step);
    this.hand.release();
  }

  restore(text) {
    // Another kind needs another editor, which comes with the page.
    const Kind = EDITORS[text.split("~")[0]];
    this.undone = Boolean(Kind) && !(this instanceof Kind);
    if (this.undone) return this.hand.move(this.name, text), this.hand.release();
    this.read((this.settled = text));
    this.changed();
    this.hand.release();
  }

  /** Have `onMove` follow a pointer that goes down on `handle`. */
  draggable(handle, onMove) {
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      this.pointerDown = true;
      onMove(event, true);
    });
    handle.addEventListener("pointermove", (event) => handle.hasPointerCapture(event.pointerId) && onMove(event, false));
    handle.addEventListener("lostpointercapture", () => ((this.pointerDown = false), this.end()));
  }

  rulers(...axes) {
    const { node } = this.panel.shown;
    return node._fullLayout?.[axes[0] ?? "xaxis"] && node._fullLayout[axes[1] ?? "yaxis"] ? rulers(node, ...axes) : null;
  }

  remove() {
    this.node.remove();
    this.tools.remove();
  }
}

function put(node, { left, top, width, height }) {
  for (const [name, pixels] of Object.entries({ left, top, width, height })) if (pixels !== undefined) node.style[name] = `${pixels}px`;
}

class PointsEditor extends Editor {
  constructor(panel, dial) {
    super(panel, dial);
    Object.assign(this, { handles: [[], []], side: 0, index: 0 });
    const once = (action) => () => (action(), this.end());
    this.undoButton.before(
      ...SIDES.map((name, side) => this.tool(`+ ${name}`, `Add a ${name.toLowerCase()} point`, once(() => this.add(side)))),
      this.tool("Heavier", "More mass for the chosen point (+)", once(() => this.weigh(1))),
      this.tool("Lighter", "Less mass for the chosen point (−)", once(() => this.weigh(-1))),
      this.tool("Remove", "Remove the chosen point (Delete)", once(() => this.removeChosen())),
    );
    const ground = element("div", { class: "sl-ground" });
    ground.addEventListener("dblclick", (event) => once(() => this.add(this.side, this.rulers().toData(event)))());
    this.node.append(ground);
    this.node.addEventListener("keydown", (event) => this.onKey(event));
  }

  get chosen() {
    return this.lists[this.side].slice(3 * this.index, 3 * this.index + 3);
  }

  set chosen([x, y, mass]) {
    this.lists[this.side].splice(3 * this.index, 3, onGrid(x), onGrid(y), onGrid(mass, 1));
    this.changed();
  }

  choose(side, index) {
    Object.assign(this, { side, index });
    this.place();
    this.handles[side][index].focus({ preventScroll: true });
  }

  add(side, at = [200 + 600 * Math.random(), 200 + 600 * Math.random()]) {
    const list = this.lists[side];
    if (list.length >= 3 * this.most) return setText(this.hint, `At most ${this.most} points a side.`);
    list.push(onGrid(at[0]), onGrid(at[1]), 100);
    this.changed();
    this.choose(side, list.length / 3 - 1);
  }

  weigh(direction) {
    const [x, y, mass] = this.chosen;
    this.chosen = [x, y, mass * 1.5 ** direction + 0.5 * direction];
  }

  removeChosen() {
    if (this.lists[this.side].length === 3) return setText(this.hint, "Each side needs a point.");
    this.lists[this.side].splice(3 * this.index, 3);
    this.changed();
    this.choose(this.side, this.index);
  }

  onKey(event) {
    const [x, y, mass] = this.chosen;
    const [arrow, reach] = [ARROWS[event.key], event.shiftKey ? 2 : 20];
    if (arrow) this.chosen = [x + reach * arrow[0], y + reach * arrow[1], mass];
    else if ("+=-".includes(event.key) && !event.ctrlKey && !event.metaKey) this.weigh(event.key === "-" ? -1 : 1);
    else if (event.key === "Delete" || event.key === "Backspace") this.removeChosen();
    else return;
    event.preventDefault();
  }

  place() {
    this.index = Math.min(this.index, this.lists[this.side].length / 3 - 1);
    const ruler = this.rulers();
    this.lists.forEach((list, side) => {
      const handles = this.handles[side];
      for (const spare of handles.splice(list.length / 3)) spare.remove();
      while (handles.length < list.length / 3) handles.push(this.handle(side, handles.length));
      handles.forEach((handle, index) => {
        const [left, top] = ruler?.toPixels(list.slice(3 * index)) ?? [0, 0];
        put(handle, { left, top });
        handle.setAttribute("aria-pressed", side === this.side && index === this.index);
      });
    });
    setText(this.hint, `${SIDES[this.side]} ${this.index + 1}, mass ${this.chosen[2] / 100}. Drag a point, or use the arrows.`);
  }

  handle(side, index) {
    const handle = element("button", { type: "button", class: "sl-handle", "aria-label": `${SIDES[side]} point ${index + 1}` });
    handle.addEventListener("focus", () => this.choose(side, index));
    this.draggable(handle, (event, first) => {
      const [x, y] = this.rulers().toData(event);
      if (first) this.choose(side, index);
      // The point keeps its place under the finger, so that a tap does not move it.
      if (first) this.grip = [this.chosen[0] - x, this.chosen[1] - y];
      else this.chosen = [x + this.grip[0], y + this.grip[1], this.chosen[2]];
    });
    this.node.append(handle);
    return handle;
  }
}

/** The source's bars stand beside the rows, and the target's above the columns. */
class BarsEditor extends Editor {
  constructor(panel, dial) {
    super(panel, dial);
    this.axes = [["xaxis2", "yaxis"], ["xaxis", "yaxis2"]];
    this.bins = [0, 0];
    this.cursors = SIDES.map(() => element("i"));
    this.strips = SIDES.map((name, side) => {
      const strip = element("div", { class: "sl-strip-handle", tabindex: 0, role: "application", "aria-label": `${name} histogram` }, this.cursors[side]);
      this.draggable(strip, (event, first) => this.paint(side, event, first));
      strip.addEventListener("keydown", (event) => this.onKey(side, event));
      return strip;
    });
    this.node.append(...this.strips);
    setText(this.hint, "Paint in the two dashed boxes, or Tab to one and use the arrows.");
  }

  paint(side, event, first) {
    const point = this.rulers(...this.axes[side]).toData(event);
    const [along, height] = side ? point : point.reverse();
    const bin = Math.min(Math.max(Math.round(along) - 1, 0), this.lists[side].length - 1);
    // A quick stroke skips bins, so draw a line from the last one.
    const [from, before] = first ? [bin, height] : this.last;
    for (let k = Math.min(from, bin); k <= Math.max(from, bin); k++) {
      this.setBar(side, k, SKETCH_TOP * (bin === from ? height : before + ((height - before) * (k - from)) / (bin - from)));
    }
    [this.last, this.bins[side]] = [[bin, height], bin];
    this.changed();
  }

  setBar(side, bin, height) {
    const list = this.lists[side];
    list[bin] = onGrid(height);
    if (!list.some(Boolean)) list[bin] = 1; // there must be some mass
  }

  onKey(side, event) {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const [along, across] = side ? arrow : [-arrow[1], arrow[0]];
    const bin = (this.bins[side] = Math.min(Math.max(this.bins[side] + along, 0), this.lists[side].length - 1));
    if (!across) return this.place();
    this.setBar(side, bin, this.lists[side][bin] + across * (event.shiftKey ? 5 : 50));
    this.changed();
  }

  place() {
    this.strips.forEach((strip, side) => {
      const ruler = this.rulers(...this.axes[side]);
      if (ruler) put(strip, ruler.area);
      const size = 100 / this.lists[side].length;
      const [start, end] = [`${size * this.bins[side]}%`, `${100 - size * (this.bins[side] + 1)}%`];
      this.cursors[side].style.inset = side ? `0 ${end} 0 ${start}` : `${start} 0 ${end} 0`;
    });
  }
}

const EDITORS = { points: PointsEditor, bars: BarsEditor };
