import { duration, element, icon, setText, whole } from "./dom.js";
import { ICONS } from "./icons.js";
import { trackEntry } from "./legend.js";
import { Menu } from "./menu.js";
import { shareOf, valueAt } from "./scales.js";
import { button, toolButton } from "./widgets.js";

/** @import { Moment } from "./display.js" */
/** @import { Feed } from "./feed.js" */
/** @import { Player } from "./player.js" */
/** @import { RunMessage } from "./protocol.js" */

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];
const NOTCHES = 1000;

/** The playback buttons above the panels, and a line beneath them for a run in trouble. */
export class Bar {
  /** @type {HTMLElement[]} Each raced track's result. */
  results = [];
  state = "";

  /** @param {Player} player */
  constructor(player) {
    const { playhead } = player;
    /** @type {(label: string, path: string, action: (feed: Feed) => void, hint?: string) => HTMLButtonElement} */
    const steering = (label, path, action, hint) => toolButton(icon(path), label, () => player.steer(action), hint);
    this.player = player;
    this.toggle = steering("Pause", ICONS.pause, (feed) => playhead.toggle(feed), "Play or pause (space)");
    this.toggle.className = "sl-play";
    this.scrubber = element("input", { type: "range", min: 0, max: NOTCHES, "aria-label": "Iteration" });
    this.scrubber.oninput = () => player.steer((feed) => playhead.seek(feed, this.scrubbedTime(feed)));
    const options = SPEEDS.map((speed) => element("option", { value: speed }, `${speed}×`));
    const speed = element("select", { "aria-label": "Speed", title: "Speed" }, ...options);
    speed.value = "1";
    speed.onchange = () => Object.assign(playhead, { speed: Number(speed.value), brisk: false });
    this.log = button({ class: "sl-log", title: "Logarithmic or linear time axis" }, "log x");
    this.log.onclick = () => {
      player.steer((feed) => player.axis.toggleLog(feed));
      player.refit();
    };
    this.readout = element("span", { class: "sl-readout" });
    this.status = element("span", { class: "sl-status" });
    this.seconds = element("div", { class: "sl-seconds" });
    this.ending = element("div", { class: "sl-ending" });
    const label = "More about the run";
    const expert = new Menu({ "aria-label": label, title: label }, icon(ICONS.more));
    expert.node.classList.add("sl-expert");
    expert.sheet.append(element("div", { class: "sl-row" }, "Speed", speed, this.log), this.seconds, this.ending);
    this.node = element(
      "div",
      { class: "sl-bar", role: "group", "aria-label": "Playback" },
      steering("Restart", ICONS.restart, (feed) => playhead.restart(feed)),
      steering("Step back", ICONS.back, (feed) => playhead.step(feed, -1), "Step back (←)"),
      this.toggle,
      steering("Step forward", ICONS.forward, (feed) => playhead.step(feed, 1), "Step forward (→)"),
      steering("Skip to the end", ICONS.end, () => playhead.skipToEnd(), "Skip to the end (End)"),
      this.scrubber,
      element("span", { class: "sl-state" }, this.readout, this.status),
      expert.node,
      player.saveMenu.node,
    );
    this.message = element("div", { class: "sl-message", role: "status" });
    this.runners = element("div", { class: "sl-runners" });
  }

  /** @param {RunMessage} run */
  load(run) {
    this.results = run.tracks.map(() => element("small"));
    const entries = run.tracks.map(trackEntry);
    for (const [track, entry] of entries.entries()) entry.append(this.results[track]);
    this.runners.replaceChildren(...(entries.length > 1 ? entries : []));
    this.node.classList.toggle("sl-half-steps", run.halfSteps);
    this.state = "";
  }

  /**
   * The time at the scrubber's position. The scrubber is spaced as the time axis is.
   * @param {Feed} feed
   */
  scrubbedTime({ first, start, extent }) {
    const share = this.scrubber.valueAsNumber / NOTCHES;
    if (!share) return first;
    return share < 1 ? valueAt(share, start, extent, this.player.axis.log) : extent;
  }

  /**
   * @param {Feed} feed
   * @param {Moment} moment
   */
  paint(feed, { rows, time, waiting }) {
    const { playhead, axis, root } = this.player;
    const { playing } = playhead;
    // Even writing the same values again would make the browser lay out and paint.
    const state = [feed.run.id, feed.version, feed.full, feed.problem, rows, waiting, playing, axis.log].join();
    if (state === this.state) return;
    this.state = state;
    /** @param {string} name */
    const at = (name) => rows.map((count, track) => feed.column(track, name)[count - 1] ?? 0);
    const iterations = at("iteration");
    const iteration = Math.max(...iterations);
    // A run has not finished on screen until its last picture is there.
    const finished = feed.tracks.map((track, i) => feed.whole(i) && rows[i] === track.rows && !(i === 0 && waiting));
    let status = waiting ? "computing" : playing ? "running" : "paused";
    if (finished.every(Boolean)) status = rows.length > 1 ? "finished" : feed.tracks[0].status;
    else if (feed.closed && feed.problem) status = "stopped";

    let place = `Iteration ${whole(Math.ceil(iteration))}`;
    if (feed.run.halfSteps) place += iteration % 1 ? ", rows fixed" : iteration ? ", columns fixed" : ", unscaled";
    setText(this.readout, place);
    setText(this.seconds, `Solver time: ${duration(Math.max(...at("seconds")))}`);
    setText(this.status, status);
    const ending = finished[0] && rows.length === 1 ? feed.tracks[0].message : "";
    setText(this.ending, status === "converged" ? ending : "");
    setText(this.message, feed.problem || (status === "converged" ? "" : ending));
    this.results.forEach((node, track) => {
      const count = `${whole(iterations[track])} iteration${iterations[track] === 1 ? "" : "s"}`;
      setText(node, `${count}${finished[track] ? `, ${feed.tracks[track].status}` : ""}`);
      node.title = finished[track] ? feed.tracks[track].message : "";
    });
    Object.assign(root.dataset, { iteration: Math.ceil(iteration), status, run: feed.run.id, loaded: feed.full });

    const { start, extent } = feed;
    this.scrubber.valueAsNumber =
      extent > start ? Math.round(NOTCHES * shareOf(Math.max(time, start), start, extent, axis.log)) : NOTCHES;
    this.scrubber.setAttribute("aria-valuetext", place);
    this.log.ariaPressed = String(axis.log);
    const action = playing ? "Pause" : "Play";
    if (this.toggle.ariaLabel !== action) {
      this.toggle.ariaLabel = action;
      this.toggle.querySelector("path")?.setAttribute("d", playing ? ICONS.pause : ICONS.play);
    }
  }
}
