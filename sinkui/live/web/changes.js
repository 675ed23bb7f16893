import { pause } from "./dom.js";

/** @import { Follow } from "./loader.js" */
/** @import { Player } from "./player.js" */
/** @import { Page } from "./protocol.js" */

const RETRY_MS = 150;

/** The settings that were changed in the player and that its host does not have yet, and their previews. */
export class Changes {
  /** @type {Record<string, string>} */
  texts = {};
  /** @type {Record<string, string>} The settings that say what those on screen were made for, such as a photo. */
  owners = {};
  held = false;
  asking = false;
  /** @type {number | null} When they were committed, until the host's page includes them. */
  sent = null;
  unsent = false;
  commits = 0;
  /** @type {Follow | null} The preview to ask for next. */
  next = null;

  /** @param {Player} player */
  constructor(player) {
    this.player = player;
  }

  /** Whether a change is under way, so that the page's own run is out of date. */
  get busy() {
    return this.held || this.asking || this.sent !== null;
  }

  /** @param {Page} page Has just come from the host. */
  hear({ heard, session }) {
    if (heard === this.sent || session !== this.session) this.sent = null;
    this.session = session;
    if (!this.busy) this.texts = {};
  }

  /**
   * Take a new value of a control that is still held.
   * @param {string} name
   * @param {string} text
   * @param {Follow | null} [follow] If given, the picture follows; to the "start" only on release.
   */
  move(name, text, follow) {
    this.held = this.unsent = true;
    if (this.texts[name] === text) return;
    this.texts[name] = text;
    this.player.map.drawMarker();
    if (!follow) return;
    this.next = follow;
    if (!this.asking && follow !== "start") this.preview();
  }

  release() {
    if (!this.held) return;
    this.held = false;
    if (this.asking) return;
    if (this.next) this.preview();
    else this.commit();
  }

  /** Commit now, with no wait for the preview: a click elsewhere is about to reach the host. */
  hurry() {
    if (this.unsent && !this.held) this.commit();
  }

  commit() {
    [this.sent, this.unsent] = [Date.now(), false];
    this.commits++;
    this.player.host.commit({ at: this.sent, texts: { ...this.owners, ...this.texts } });
  }

  /** Ask for previews, one at a time and each for the newest values. */
  async preview() {
    const { player } = this;
    this.asking = true;
    while (this.next && !(this.held && this.next === "start") && player.root.isConnected) {
      await (player.coming?.feed ?? player.feed)?.asking;
      const [follow, { pausedAt, atEnd, time }] = [this.next, player.playhead];
      this.next = null;
      const answer = await player.host.ask({
        type: "preview",
        token: player.page?.token ?? "",
        settings: { ...this.texts },
        clock: pausedAt ?? (follow === "start" ? 0 : follow === "here" && !atEnd ? time : null),
        moving: this.held,
      });
      if ("first" in answer) player.open(answer, { follow });
      else if ("refused" in answer) player.complain(answer.refused);
      else if ("failed" in answer) player.complain(answer.failed);
      else if (this.held) {
        // The page is between two runs, or the network is away.
        this.next ??= follow;
        await pause("gone" in answer ? RETRY_MS : 10 * RETRY_MS);
      }
    }
    this.asking = false;
    if (this.unsent) this.hurry();
    else if (this.sent === null && player.page) player.load(player.page); // it came meanwhile
  }
}
