// The code that phones scan, and the list in which their photos wait.

const PHONE_ICON = "M7 2h10a2 2 0 0 1 2 2v16a2 2 0 0 1-2 2H7a2 2 0 0 1-2-2V4a2 2 0 0 1 2-2zm0 3v13h10V5z";
const POLL_MILLISECONDS = 1000;
const NO_PHOTOS = { left: 0, photos: [], discarded: [] };
const DISCARDS = {}; // by inbox: the numbers that each press discarded. They outlive a visit to another page.

function timeIn(seconds) {
  return new Date(Date.now() + 1000 * seconds).toLocaleTimeString([], { hour: "numeric", minute: "2-digit" });
}

function photosAt(numbers) {
  return `photos?${new URLSearchParams(numbers.map((number) => ["number", number]))}`;
}

DIALOGS.phones = class extends Dialog {
  constructor(settings) {
    super("Photos from phones", settings);
    this.state = NO_PHOTOS;
    this.asked = this.heard = 0; // so that a late answer never undoes a newer one
    // By number. No row or button moves while the dialog is open, or a double click would hit another.
    this.rows = new Map();
    this.discards = DISCARDS[settings.inbox] ??= [];
    this.count = element("span", { class: "count", role: "status" });
    this.opener = element("button", { onclick: () => this.open() }, icon(PHONE_ICON), "From a phone", this.count);
    this.stage = element("div", { class: "stage steady" });
    this.linkLine = element("p", { class: "link-line" });
    this.closer = button("Close the link", () => this.change("link"));
    this.heading = element("h3");
    this.discardAll = button("Discard all", () => this.discard(...this.waiting), "bare");
    this.undo = button("Undo", (event) => event.detail > 1 || this.restore(...this.lastDiscarded), "bare");
    this.list = element("ul");
    this.side = element("div", { class: "side" },
      this.linkLine, this.closer, row(this.heading, this.undo, this.discardAll), this.list,
      element("p", { class: "quiet" }, "Nothing is shown until you open it."));
    this.node.addEventListener("close", () => this.put(null));
    this.refresh().then(() => this.watch());
  }

  get inbox() {
    return `inboxes/${this.settings.inbox}`;
  }

  get waiting() {
    return this.state.photos.map(({ number }) => number);
  }

  get lastDiscarded() {
    const restorable = this.discards.map((numbers) => numbers.filter((number) => this.state.discarded.includes(number)));
    return restorable.findLast((numbers) => numbers.length) ?? [];
  }

  async watch() {
    while (this.node.isConnected) {
      if (this.state.left || this.state.photos.length || this.state.discarded.length) await this.refresh();
      await pause(POLL_MILLISECONDS);
    }
  }

  async open() {
    await this.refresh();
    // Someone who comes back for the photos of a closed link has not asked for a new one.
    const hasPhotos = this.state.photos.length || this.state.discarded.length;
    if (this.state.left || !hasPhotos) await this.openLink();
    else this.showCode();
    const isBlocked = this.code?.refused && !hasPhotos;
    this.show(...(isBlocked ? [notice(this.code.refused)] : [this.stage, this.side]));
  }

  async openLink() {
    this.code = await askForCode(`${this.inbox}/link`, location.origin + location.pathname);
    await this.refresh();
    this.showCode();
  }

  /** `showing` is "code", a photo's number, or null for anything else. */
  put(showing, ...children) {
    this.showing = showing;
    this.stage.replaceChildren(...children);
    this.draw();
  }

  showCode() {
    const again = button("Open a new link", () => this.openLink(), "primary");
    if (this.code?.refused) this.put(null, notice(this.code.refused), again);
    else if (!this.state.left) this.put(null, again);
    else this.put("code", codeFigure(this.code, () => this.openLink()));
  }

  async showPhoto({ number, name }) {
    this.put(number, element("p", { class: "quiet" }, `Reading ${name}…`));
    const { image, refused } = await ask(`${this.inbox}/photos/${number}`);
    if (this.showing !== number) return;
    const leave = [button("Discard", () => this.discard(number)), button("Back", () => this.showCode())];
    if (refused) return this.put(number, notice(refused), row(...leave));
    this.put(number, element("img", { class: "photo", src: image, alt: name }), row(...this.uses(() => ({ number })), ...leave));
  }

  discard(...numbers) {
    this.discards.push(numbers);
    return this.change(photosAt(numbers));
  }

  restore(...numbers) {
    return this.change(photosAt(numbers), "POST");
  }

  async change(path, method = "DELETE") {
    const { refused } = await ask(`${this.inbox}/${path}`, method);
    if (refused) this.put(null, notice(refused));
    await this.refresh();
  }

  async refresh() {
    const turn = ++this.asked;
    const state = await ask(this.inbox);
    if (state.offline || turn < this.heard) return;
    this.heard = turn;
    this.state = state.refused ? NO_PHOTOS : state;
    this.draw();
    const isStillThere = this.showing === "code" ? this.state.left : this.waiting.includes(this.showing);
    if (this.showing && !isStillThere) this.showCode();
  }

  draw() {
    const { left, photos } = this.state;
    this.opener.classList.toggle("receiving", left > 0);
    this.opener.title = left ? `Phones can send until ${timeIn(left)}` : "";
    setText(this.count, photos.length ? String(photos.length) : "");
    setText(this.heading, photos.length ? `${photos.length} waiting` : "None waiting");
    setText(this.linkLine, left
      ? `Scan to send a photo. The link ends in ${Math.ceil(left / 60)} min, at ${timeIn(left)}, or when you leave this page.`
      : "The link has ended, and phones can send no more.");
    this.closer.disabled = !left;
    this.discardAll.disabled = !photos.length;
    this.undo.disabled = !this.lastDiscarded.length;
    for (const photo of photos) if (!this.rows.has(photo.number)) this.addRow(photo);
    for (const [number, item] of this.rows) {
      const isGone = !this.waiting.includes(number);
      item.classList.toggle("opened", number === this.showing);
      item.classList.toggle("gone", isGone);
      for (const each of item.querySelectorAll("button")) each.disabled = isGone;
      if (!isGone || this.node.open) continue;
      item.remove();
      this.rows.delete(number);
    }
  }

  addRow(photo) {
    const { name, number, bytes, age } = photo;
    const size = bytes < 1e5 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
    const item = element("li", {},
      element("span", {}, name, element("small", { class: "quiet" }, `${timeIn(-age)} · ${size}`)),
      element("button", { "aria-label": `Open ${name}`, onclick: () => this.showPhoto(photo) }, "Open"),
      element("button", { class: "bare", "aria-label": `Discard ${name}`, onclick: () => this.discard(number) }, "Discard"));
    this.rows.set(number, item);
    this.list.append(item);
  }
};
