// The Shapes page: a density as a picture, the point that weighs the shapes, and a board to draw on.
// The texts of the two dials are described in inputs/shapes.py.
const OUTLINES = { 2: "0,50 100,50", 3: "50,0 0,100 100,100", 4: "0,0 100,0 100,100 0,100" };
const BOARD_TOP = 99;
const STROKE_TOOLS = [
  ["Pen", "Draw a thick line"],
  ["Fill", "Click inside an outline, or draw one, to fill it"],
  ["Eraser", "Rub out"],
];
const LEAST_STROKE_STEP = 2.5; // closer points would only lengthen the link

/** Fills a panel with the largest square that fits. */
function squareStage(square) {
  square.classList.add("sl-square");
  return element("div", { class: "sl-picture" }, square);
}

function svgOf(side, tag) {
  const [svg, figure] = ["svg", tag].map((name) => document.createElementNS(SVG, name));
  svg.setAttribute("viewBox", `0 0 ${side} ${side}`);
  svg.setAttribute("preserveAspectRatio", "none");
  svg.append(figure);
  return [svg, figure];
}

function placeAt(node, [x, y], side = 1) {
  Object.assign(node.style, { left: `${(100 * x) / side}%`, top: `${(100 * y) / side}%` });
}

/** Where a pointer is in `node`, in whole numbers from 0 to `side`. */
function pointerIn(node, { clientX, clientY }, side) {
  const { left, top, width, height } = node.getBoundingClientRect();
  return roundedInto([(side * (clientX - left)) / width, (side * (clientY - top)) / height], side);
}

function roundedInto(point, side) {
  return point.map((place) => Math.min(Math.max(Math.round(place), 0), side));
}

/** The frame's picture, or the view's own. */
class ShapeView {
  constructor() {
    this.image = element("img");
    this.node = squareStage(this.image);
  }

  load(view) {
    this.view = view;
    this.image.alt = view.title;
  }

  async paint(moment) {
    const source = await this.thumbnail(moment);
    if (source && source !== this.image.src) {
      await decoded(source);
      this.image.src = source;
    }
    return true;
  }

  async thumbnail({ frame }) {
    return frame?.[this.view.id]?.image ?? this.view.image;
  }

  refit() {}

  remove() {}
}

/** The shapes at the corners of a line, a triangle or a square, each with its weight. */
class BlendView {
  constructor() {
    const [svg, outline] = svgOf(100, "polygon");
    Object.assign(this, { outline, corners: [], point: element("i", { class: "sl-blend-point" }) });
    this.field = element("div", { class: "sl-blend-field" }, svg, this.point);
    this.node = squareStage(element("div", {}, this.field));
  }

  load(view) {
    this.view = view;
    this.outline.setAttribute("points", OUTLINES[view.corners.length]);
    this.node.classList.toggle("sl-pair", view.corners.length === 2);
    placeAt(this.point, view.at);
    for (const spare of this.corners.splice(view.corners.length)) spare.remove();
    view.corners.forEach(({ at, name, share, image }, k) => {
      this.corners[k] ??= this.field.insertBefore(element("figure", {}, element("img"), element("figcaption")), this.point);
      const [picture, caption] = this.corners[k].children;
      placeAt(this.corners[k], at);
      this.corners[k].classList.toggle("sl-upper", at[1] === 0);
      if (picture.src !== image) picture.src = image;
      picture.alt = name;
      setText(caption, share);
    });
  }

  async paint() {
    return true;
  }

  refit() {}

  remove() {}
}

/** The point among the shapes. A press anywhere brings it there. */
class BlendEditor extends Editor {
  constructor(panel, dial) {
    super(panel, dial);
    const label = "Weights: drag this point between the shapes, or use the arrows";
    this.point = element("div", { class: "sl-blend-point", tabindex: 0, role: "application", "aria-label": label, title: label });
    const field = element("div", { class: "sl-blend-field" }, this.point);
    const square = element("div", { class: "sl-blend-ground" }, field);
    this.node.append(squareStage(square));
    this.tools.className = "sl-no-tools";
    this.undoButtons.needsFocus = true;
    this.draggable(square, (event) => this.moveTo(pointerIn(field, event, 100)));
    square.addEventListener("click", () => this.point.focus({ preventScroll: true }));
    this.point.addEventListener("keydown", (event) => this.onKey(event));
  }

  read(text) {
    this.at = text.split("_").map(Number);
    this.place();
  }

  get text() {
    return this.at.join("_");
  }

  /** The nearest place on the line, or in the triangle at this height. */
  inside([x, y]) {
    const count = this.panel.shown.view.corners.length;
    if (count === 2) return [x, 50];
    return count === 3 ? [Math.min(Math.max(x, Math.floor(50 - y / 2)), Math.ceil(50 + y / 2)), y] : [x, y];
  }

  moveTo(point) {
    this.at = this.inside(point);
    this.changed();
  }

  onKey(event) {
    const [arrow, reach] = [ARROWS[event.key], event.shiftKey ? 1 : 5];
    if (!arrow) return;
    event.preventDefault();
    this.moveTo(roundedInto([this.at[0] + reach * arrow[0], this.at[1] - reach * arrow[1]], 100));
  }

  place() {
    if (this.at) placeAt(this.point, this.inside(this.at), 100);
  }
}

/** Strokes on the chosen shape's picture. Only the one in hand is drawn here; the server inks it. */
class StrokesEditor extends Editor {
  constructor(panel, dial) {
    super(panel, dial);
    const [svg, line] = svgOf(BOARD_TOP, "polyline");
    Object.assign(this, { line, chosenTool: 0, pen: [50, 50], stroke: null, cursor: element("i") });
    const label = "Drawing board: drag to draw, or move with the arrows and hold Shift to draw";
    this.board = element("div", { class: "sl-board", tabindex: 0, role: "application", "aria-label": label }, svg, this.cursor);
    this.node.append(squareStage(this.board));
    this.toolButtons = STROKE_TOOLS.map(([name, title], k) => this.tool(name, title, () => ((this.chosenTool = k), this.place())));
    this.undoButton.before(...this.toolButtons, this.tool("Clear", "Rub out all of this shape", () => this.clear()));
    this.draggable(this.board, (event) => this.drawTo(pointerIn(this.board, event, BOARD_TOP)));
    this.board.addEventListener("keydown", (event) => this.onKey(event));
  }

  get view() {
    return this.panel.shown.view;
  }

  get subject() {
    return `${this.name} ${this.view.index}`;
  }

  get step() {
    return this.lists.filter(([index]) => index === this.view.index).map((list) => `~${list.join("_")}`).join("");
  }

  withStep(step) {
    const others = this.lists.filter(([index]) => index !== this.view.index);
    return [this.kind, ...others.map((list) => list.join("_"))].join("~") + step;
  }

  drawTo(point) {
    if (this.stroke && Math.hypot(point[0] - this.pen[0], point[1] - this.pen[1]) < LEAST_STROKE_STEP) return;
    const full = this.text.length + "~0_0_99_99".length > this.most;
    setText(this.hint, full ? "⚠ The link is full: undo or clear." : "");
    if (full) return;
    if (!this.stroke) this.lists.push((this.stroke = [this.view.index, this.view.outline ? 0 : this.chosenTool]));
    this.stroke.push(...(this.pen = point));
    this.changed();
  }

  end() {
    this.stroke = null;
    super.end();
    this.place();
  }

  clear() {
    this.lists = this.lists.filter(([index]) => index !== this.view.index);
    setText(this.hint, "");
    this.changed();
    this.end();
  }

  onKey(event) {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const next = roundedInto([this.pen[0] + 5 * arrow[0], this.pen[1] - 5 * arrow[1]], BOARD_TOP);
    if (event.shiftKey) this.drawTo(this.pen), this.drawTo(next);
    else (this.pen = next), this.place();
  }

  place() {
    const { outline, widths, color, blank } = this.view;
    if (!widths) return; // another tab is chosen
    this.toolButtons.forEach((button, k) => {
      button.hidden = outline;
      button.setAttribute("aria-pressed", k === this.chosenTool);
    });
    this.board.classList.toggle("sl-blank", blank && !this.stroke);
    placeAt(this.cursor, this.pen, BOARD_TOP);
    const [, tool, ...path] = this.stroke ?? [];
    // A line needs two points, even to be a dot.
    this.line.setAttribute("points", [...path.slice(0, 2), ...path].join(" "));
    const erasing = STROKE_TOOLS[tool]?.[0] === "Eraser";
    Object.assign(this.line.style, { stroke: erasing ? "var(--st-background-color)" : color, strokeWidth: outline ? 1 : widths[tool] });
  }
}

Object.assign(VIEWS, { shape: ShapeView, blend: BlendView });
Object.assign(EDITORS, { blend: BlendEditor, strokes: StrokesEditor });
