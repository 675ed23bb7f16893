// A lesson's page in an exported site. Each run is a file of its own, loaded when it is first wanted.
import { SavedPlayer } from "../../hosts/web/saved_player.js";
import { fillWindow } from "../../hosts/web/window.js";
import { element } from "../../live/web/dom.js";
import { bytesOf, offerFile } from "../../live/web/files.js";
import { Player } from "../../live/web/player.js";

/** @import { Saved } from "../../hosts/web/saved_player.js" */
/** @import { Change, Page } from "../../live/web/protocol.js" */

const FIGURE_LINES = 30;
const PAPER_PX = 680;

/**
 * @param {string} address A script, which may set `data-stop` on its own element.
 * @returns {Promise<string>}
 */
async function fetchStop(address) {
  const script = element("script", { src: address });
  try {
    await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
    return script.dataset.stop ?? "";
  } finally {
    script.remove();
  }
}

/**
 * What a student has entered in a form is kept in the browser, where a page may keep anything.
 * @param {string} key
 * @param {Record<string, string>} [texts] To keep.
 * @returns {Record<string, string>}
 */
function remembered(key, texts) {
  try {
    if (texts) localStorage.setItem(key, JSON.stringify(texts));
    return JSON.parse(localStorage.getItem(key) ?? "{}");
  } catch {
    return texts ?? {};
  }
}

/**
 * Show a form. It needs no solver, so its host only echoes changes.
 * @param {HTMLElement} parent
 * @param {Page} page
 * @param {number} step
 */
function formPlayer(parent, page, step) {
  // With the form itself in the key, a changed lesson does not get the answers to the old one.
  const key = JSON.stringify([location.pathname, step, page.scene.panels[0]]);
  let entered = remembered(key);
  const controls = () => page.controls?.map((each) => ({ ...each, text: entered[each.name] ?? each.text }));
  /** @param {Change} change */
  const commit = ({ at, texts }) => {
    entered = remembered(key, { ...entered, ...texts });
    setTimeout(() => player.load({ ...page, controls: controls(), heard: at }));
  };
  const host = { ask: async () => ({ refused: "This needs the app." }), commit, makesGifs: false };
  const player = new Player(parent, host, false);
  player.load({ ...page, controls: controls() });
  return player;
}

/** @param {HTMLAnchorElement} link From a disk, a browser would show the file, and not save it. */
function downloadFromCopy(link) {
  link.onclick = async (event) => {
    event.preventDefault();
    const bytes = bytesOf(await fetchStop(link.dataset.copy ?? ""));
    offerFile(new Blob([bytes]), link.download);
  };
}

/** @param {(() => Promise<Player | null>)[]} figures Each loads its figure, once. */
function makePrintable(figures) {
  const print = async () => {
    for (const player of await Promise.all(figures.map((load) => load()))) {
      // A table tells something at any step, and a chart nothing at its start.
      if (player && (player.playhead.playing || !player.root.querySelector("table"))) player.skipToEnd();
      await player?.upToDate();
    }
    window.print();
  };
  document.getElementById("print")?.addEventListener("click", print);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    print();
  });
  window.addEventListener("beforeprint", () => {
    for (const part of document.querySelectorAll(".step > details")) part.setAttribute("open", "");
  });
  const sizes = new ResizeObserver((changes) => {
    for (const { target, contentRect } of matchMedia("print").matches ? [] : changes) {
      const { style } = /** @type {HTMLElement} */ (target);
      style.setProperty("--width", `${contentRect.width}px`);
      style.setProperty("--zoom", String(Math.min(1, PAPER_PX / contentRect.width)));
    }
  });
  for (const figure of document.querySelectorAll(".step .figure")) sizes.observe(figure);
}

/**
 * @param {({ saved?: Saved, form?: Page })[]} views One for each of the page's figures; empty if it has no picture.
 * @param {string} plotly The script's address. It is loaded with the first figure.
 */
export function openLesson(views, plotly) {
  /** @type {Promise<unknown> | undefined} */
  let charts;
  const figures = [...document.querySelectorAll(".figure")].map((node, step) => {
    const [parent, { saved, form }] = [/** @type {HTMLElement} */ (node), views[step]];
    const room = parent.closest(".step") ? { height: FIGURE_LINES, shared: true } : {};
    const open = async () => {
      charts ??= fetchStop(plotly);
      await charts;
      const host = saved && new SavedPlayer(parent, saved, fetchStop);
      const player = host?.player ?? (form && formPlayer(parent, form, step));
      if (player) fillWindow(player, () => ({ large: false, reserve: 2, ...room }))();
      await host?.shown;
      return player ?? null;
    };
    /** @type {Promise<Player | null> | undefined} */
    let opened;
    const load = () => (opened ??= open());
    // A figure plays when it is loaded, so it waits until it is seen.
    const reached = new IntersectionObserver((seen) => seen.some((each) => each.isIntersecting) && load());
    if (parent.closest(".step")) reached.observe(parent);
    else load();
    return load;
  });
  makePrintable(figures);
  const exercise = document.querySelector("a[data-copy]");
  if (exercise instanceof HTMLAnchorElement && location.protocol === "file:") downloadFromCopy(exercise);
}
