// PageUp and PageDown, which a presenter's clicker sends, follow a lesson's Previous and Next.

/** @type {Record<string, string>} */
const LINKS = { PageUp: ".st-key-step-previous a", PageDown: ".st-key-step-next a" };
const PATIENCE_MS = 3000;
// On the window, since this script is loaded anew with each page.
const shared = /** @type {Window & { stepKeys?: Promise<void> }} */ (window);

/** @param {() => boolean} condition */
async function until(condition) {
  const end = performance.now() + PATIENCE_MS;
  while (!condition() && performance.now() < end) await new Promise((resume) => setTimeout(resume, 30));
}

/**
 * Follow a link, and wait for its step: until then, the links on screen are the last step's.
 * @param {string} selector
 */
async function follow(selector) {
  const links = () => [...document.querySelectorAll(Object.values(LINKS).join())];
  const targets = () => String(links().map((link) => link.getAttribute("href")));
  const isIdle = () => !document.querySelector('[data-test-script-state="running"]');
  await until(isIdle);
  const [link, before] = [document.querySelector(selector), targets()];
  if (!(link instanceof HTMLElement)) return;
  link.click();
  await until(() => links().length > 0 && targets() !== before && isIdle());
}

export default function () {
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    if (!(event.key in LINKS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault(); // a slider with the focus would move
    if (!event.repeat) shared.stepKeys = Promise.resolve(shared.stepKeys).then(() => follow(LINKS[event.key]));
  };
  window.addEventListener("keydown", onKey, true);
  return () => window.removeEventListener("keydown", onKey, true);
}
