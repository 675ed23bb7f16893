// The Move tab. The server says how much mass goes between which places; this tweens between them.
const SLIDING_BARS = 16; // so few bars slide whole; more are counted into the bins that they pass
const DOT_INK = 2.2; // a whole point's mass lets through e^−2.2 of the background

/** The entries of a plan with `columns` columns, from a frame of move.py's. */
async function parcelsOf({ levels, unit }, columns) {
  const deflated = new Response(Uint8Array.from(atob(levels), (letter) => letter.charCodeAt(0))).body;
  const bytes = new Uint8Array(await new Response(deflated.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
  const parcels = [];
  for (let k = 0; k < bytes.length; k++) if (bytes[k]) parcels.push({ from: Math.floor(k / columns), to: k % columns, mass: unit * bytes[k] ** 2 });
  return parcels;
}

const tween = (from, to, t) => from + t * (to - from);

/** Mass on a line. */
class MovingBars {
  constructor({ weights, labels, colors }) {
    Object.assign(this, { weights, labels, colors, count: weights[0].length });
    this.slices = this.count <= SLIDING_BARS ? 60 : 1; // of a bin
  }

  /** One scale for the whole journey. */
  carry(parcels) {
    this.parcels = parcels;
    const peaks = Array.from({ length: 13 }, (_, k) => Math.max(...this.heights(k / 12)));
    this.top = 1.06 * Math.max(...peaks, ...this.weights[0], ...this.weights[1]);
  }

  /** Each parcel is a bar one bin wide. */
  heights(t) {
    const { slices } = this;
    const rises = new Float64Array((this.count + 1) * slices + 1);
    for (const { from, to, mass } of this.parcels) {
      const place = tween(from, to, t) * slices;
      const [left, late] = [Math.floor(place), mass * (place % 1)];
      rises[left] += mass - late;
      rises[left + 1] += late;
      rises[left + slices] -= mass - late;
      rises[left + slices + 1] -= late;
    }
    let height = 0;
    return rises.subarray(0, this.count * slices).map((rise) => (height += rise));
  }

  stacks() {
    return true;
  }

  draw(pen, width, height, t, fading, { ink, scale }) {
    const floor = height - 18 * scale;
    const outline = (heights) => {
      const [path, step] = [new Path2D(), width / heights.length];
      path.moveTo(0, floor);
      heights.forEach((value, k) => [k, k + 1].forEach((edge) => path.lineTo(edge * step, floor * (1 - value / this.top))));
      path.lineTo(width, floor);
      return path;
    };
    const [a, b] = this.weights;
    Object.assign(pen, { globalAlpha: 0.75, fillStyle: this.colors[2] });
    pen.fill(outline(fading ? a.map((mass, k) => tween(mass, b[k], t)) : this.heights(t)));
    this.weights.forEach((weights, side) => {
      Object.assign(pen, { globalAlpha: 1, strokeStyle: this.colors[side], lineWidth: 1.8 * scale });
      pen.stroke(outline(weights));
    });
    Object.assign(pen, { globalAlpha: 0.75, fillStyle: ink, textBaseline: "bottom" });
    const half = width / this.count / 2;
    this.labels.forEach((label, end) => {
      const size = pen.measureText(label).width;
      const inset = Math.max(0, half - size / 2);
      pen.fillText(label, end ? width - inset - size : inset, height);
    });
  }
}

/** Mass in the plane. A dot is as large as the points it joins, and as dark as its share of them. */
class MovingDots {
  constructor({ weights, places, box, colors }) {
    Object.assign(this, { weights, places, box, colors, count: Math.max(...weights.map((side) => side.length)) });
  }

  carry(parcels) {
    this.parcels = parcels;
  }

  /** Pixels to a unit, the same both ways. */
  zoom(width, height) {
    return Math.min(width / (this.box[0] + 0.09), height / (this.box[1] + 0.09));
  }

  stacks(width, height) {
    return this.zoom(width, height / 2) > this.zoom(width / 2, height);
  }

  draw(pen, width, height, t, fading, { scale }) {
    const zoom = this.zoom(width, height);
    const [left, bottom] = [(width - zoom * this.box[0]) / 2, (height + zoom * this.box[1]) / 2];
    const usual = Math.min(Math.max((0.12 * Math.min(zoom, 1.5 * height)) / Math.sqrt(this.count), 2), 11 * scale);
    const [sources, targets] = this.weights.map((weights, side) =>
      Array.from(weights, (mass, k) => ({
        x: left + zoom * this.places[side][2 * k],
        y: bottom - zoom * this.places[side][2 * k + 1],
        area: Math.min(Math.max(mass * this.count, 0.15), 9), // in usual points
        mass,
      })),
    );
    const circle = (x, y, area) => (pen.beginPath(), pen.arc(x, y, usual * Math.sqrt(area), 0, 2 * Math.PI));
    const dot = (from, to, mass) => {
      const area = tween(from.area, to.area, t);
      // Dots that lie on one another are then as dark as one dot with the mass of them all.
      pen.globalAlpha = 1 - Math.exp((-DOT_INK * mass * this.count) / area);
      circle(tween(from.x, to.x, t), tween(from.y, to.y, t), area);
      pen.fill();
    };
    [sources, targets].forEach((points, side) => {
      Object.assign(pen, { globalAlpha: this.count > 150 ? 0.5 : 0.85, strokeStyle: this.colors[side], lineWidth: Math.min(1.3 * scale, usual / 3) });
      for (const { x, y, area } of points) circle(x, y, 1.3 * area), pen.stroke();
    });
    pen.fillStyle = this.colors[2];
    if (!fading) for (const { from, to, mass } of this.parcels) dot(sources[from], targets[to], mass);
    else [sources, targets].forEach((points, side) => points.forEach((point) => dot(point, point, point.mass * (side ? t : 1 - t))));
  }
}

/** It keeps its own time t, apart from the player's iterations. */
class Move {
  constructor(player) {
    this.player = player;
    this.canvas = element("canvas", { role: "img", "aria-label": "The mass on its way from source to target" });
    this.time = new TimeSlider("the mass", () => this.time.t !== this.drawnAt && this.redraw());
    this.fade = element("input", { type: "checkbox" });
    this.fade.addEventListener("change", () => (player.remember("fade", this.fade.checked ? "1" : "0"), this.redraw()));
    const fade = element("label", { title: "Also show one picture fading into the other, with nothing moving" }, this.fade, "Cross-fade");
    this.time.node.append(fade);
    this.node = element("div", { class: "sl-move" }, this.canvas, this.time.node);
    this.sizes = new ResizeObserver(() => this.redraw());
    this.sizes.observe(this.canvas);
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const held = player.page?.paused;
    this.time.show(still && !held ? 0.5 : 0);
    this.time.play(!still && !held);
  }

  load(view) {
    Object.assign(this, { view: unpack(view), dirty: true });
    if (this.player.choices.fade) this.fade.checked = this.player.choices.fade === "1";
  }

  /** The picture of a frame; none if the run has no plan. */
  async pictureOf(frame) {
    const { view } = this;
    if (!frame?.[view.id]) return null;
    const picture = new (view.places ? MovingDots : MovingBars)(view);
    picture.carry(await parcelsOf(frame[view.id], view.weights[1].length));
    return picture;
  }

  async paint({ frame }) {
    if (frame === this.frame && !this.dirty) return true;
    Object.assign(this, { frame, dirty: false });
    this.picture = await this.pictureOf(frame);
    if (!this.time.playing) this.redraw();
    else this.drawnAt = null;
    return true;
  }

  redraw() {
    const [{ canvas, picture }, { t }] = [this, this.time];
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const pixels = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (`${pixels}` !== `${[canvas.width, canvas.height]}`) [canvas.width, canvas.height] = pixels;
    const [pen, { style }, both] = [canvas.getContext("2d"), this.player, this.fade.checked];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    this.drawnAt = t;
    if (!picture) return;
    pen.font = `${12 * style.scale}px ${style.font}`;
    if (!both) return picture.draw(pen, width, height, t, false, style);

    const [stacked, heading] = [picture.stacks(width, height), 17 * style.scale];
    const [across, down] = stacked ? [width, height / 2] : [width / 2, height];
    ["Transport: the mass travels", "Cross-fade: nothing travels"].forEach((title, k) => {
      pen.save();
      pen.translate(stacked ? 0 : k * across, (stacked ? k * down : 0) + heading);
      Object.assign(pen, { fillStyle: style.ink, textAlign: "center" });
      pen.fillText(title, across / 2, -3);
      pen.textAlign = "left";
      picture.draw(pen, across, down - heading, t, k === 1, style);
      pen.restore();
    });
  }

  /** Halfway, where plans differ most. */
  async thumbnail({ frame }) {
    const canvas = element("canvas", THUMBNAIL);
    (await this.pictureOf(frame))?.draw(canvas.getContext("2d"), canvas.width, canvas.height, 0.5, false, this.player.style);
    return canvas.toDataURL();
  }

  refit() {}

  remove() {
    this.time.play(false);
    this.sizes.disconnect();
  }
}

VIEWS.move = Move;
FIGURES.move = { name: "move", label: "Move", shoot: (movie) => movie.throughTime("move") };
