// Strokes over the part of a photo that keeps its colors. Their text is described in strokes.py.
const BRUSH_RADII = { min: 10, max: 150, value: 40 };

class BrushEditor extends Editor {
  constructor(panel, dial) {
    super(panel, dial);
    this.canvas = element("canvas", { class: "sl-brush", tabindex: 0, role: "application", "aria-label": "Paint on the photo" });
    this.modes = {
      keep: this.tool("Keep colors", "Paint over a part, such as a face, to keep its colors", () => this.use("keep")),
      erase: this.tool("Erase", "Let a painted part change again", () => this.use("erase")),
    };
    this.size = element("input", { type: "range", ...BRUSH_RADII, "aria-label": "Brush size", title: "Brush size", oninput: () => this.showSize() });
    this.clearButton = this.tool("Clear", "Remove all strokes", () => ((this.lists = []), this.changed(), this.end()));
    this.undoButton.before(...Object.values(this.modes), this.size);
    this.undoButtons.redo.after(this.clearButton);
    this.tools.classList.add("sl-brush-tools");
    this.node.append(this.canvas);
    this.draggable(this.canvas, (event, first) => this.extend(this.pointOf(event), first));
    this.canvas.addEventListener("pointermove", (event) => ((this.cursor = this.pointOf(event)), this.place()));
    this.canvas.addEventListener("pointerleave", () => ((this.cursor = null), this.place()));
    this.canvas.addEventListener("keydown", (event) => this.onKey(event));
    this.sizes = new ResizeObserver(() => this.place());
    this.sizes.observe(this.node);
  }

  /** Another photo starts with the brush down, and with nothing to undo. */
  load(control) {
    const { before } = this.panel.shown.view;
    if (before !== this.photo) Object.assign(this, { photo: before, settled: null, mode: null }).undoButtons.history.clear();
    super.load(control);
  }

  use(mode) {
    this.mode = this.mode === mode ? null : mode;
    this.place();
  }

  showSize() {
    this.cursor = [SKETCH_TOP / 2, SKETCH_TOP / 2];
    this.place();
  }

  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height].map((share) => onGrid(SKETCH_TOP * share));
  }

  get full() {
    return this.lists.reduce((points, list) => points + (list.length - 1) / 2, 0) >= this.most;
  }

  /** The picture follows when the stroke ends: its edge depends on all of it. */
  extend(point, first) {
    if (this.full) return;
    const radius = Number(this.size.value);
    if (first) this.lists.push([this.mode === "erase" ? -radius : radius]);
    const stroke = this.lists.at(-1);
    const moved = first ? Infinity : Math.hypot(point[0] - stroke.at(-2), point[1] - stroke.at(-1));
    if (moved < 0.6 * radius) return;
    stroke.push(...point);
    this.hand.move(this.name, this.text);
    this.place();
  }

  end() {
    if (this.text !== this.settled) this.panel.player.skipToEnd();
    super.end();
  }

  onKey(event) {
    const [arrow, [x, y]] = [ARROWS[event.key], this.cursor ?? [SKETCH_TOP / 2, SKETCH_TOP / 2]];
    if (arrow) this.cursor = [onGrid(x + 20 * arrow[0]), onGrid(y - 20 * arrow[1])];
    else if (event.key === "Enter") this.extend([x, y].map((place) => onGrid(place)), true);
    else if (event.key === "Escape") this.use(this.mode);
    else return;
    event.preventDefault();
    this.place();
  }

  place() {
    if (!this.lists) return;
    const { frame } = this.panel.shown;
    for (const [mode, button] of Object.entries(this.modes)) button.setAttribute("aria-pressed", mode === this.mode);
    // All come at once: a tool that appeared in mid-stroke could move the photo under the hand.
    for (const part of [this.canvas, this.size, this.modes.erase, this.undoButton, this.undoButtons.redo, this.clearButton]) part.hidden = !this.mode;
    this.clearButton.disabled = !this.lists.length;
    this.hint.classList.toggle("sl-urgent", this.full);
    frame.classList.toggle("sl-painting", Boolean(this.mode));
    const advice = this.mode ? "Paint just inside the part." : "";
    setText(this.hint, this.full ? "The link holds no more strokes: undo some, or clear." : advice);
    if (!this.mode) return;
    const [box, origin] = [frame, this.node].map((node) => node.getBoundingClientRect());
    put(this.canvas, { left: box.left - origin.left, top: box.top - origin.top, width: box.width, height: box.height });
    this.draw(Object.assign(this.canvas, { width: box.width, height: box.height }));
  }

  /** Only the stroke being made, which would hide the result; and the brush's outline. */
  draw(canvas) {
    const pen = canvas.getContext("2d");
    const pixels = (x, y) => [(x * canvas.width) / SKETCH_TOP, (y * canvas.height) / SKETCH_TOP];
    const radius = (this.size.value * Math.max(canvas.width, canvas.height)) / SKETCH_TOP;
    if (this.pointerDown && this.text !== this.settled) {
      const [, ...places] = this.lists.at(-1);
      pen.moveTo(...pixels(...places));
      for (let k = 0; k < places.length; k += 2) pen.lineTo(...pixels(places[k], places[k + 1]));
      Object.assign(pen, { lineWidth: 2 * radius, lineCap: "round", lineJoin: "round", strokeStyle: this.mode === "keep" ? "#fff7" : "#0007" });
      pen.stroke();
    }
    if (!this.cursor) return;
    for (const [lineWidth, strokeStyle] of [[3, "#000"], [1.5, "#fff"]]) {
      pen.beginPath();
      pen.arc(...pixels(...this.cursor), radius, 0, 2 * Math.PI);
      Object.assign(pen, { lineWidth, strokeStyle }).stroke();
    }
  }

  remove() {
    this.sizes.disconnect();
    super.remove();
  }
}

EDITORS.brush = BrushEditor;
