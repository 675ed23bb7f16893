// PageUp and PageDown, which a presenter's clicker sends, follow a lesson's Previous and Next.

/** @type {Record<string, string>} */
const LINKS = { PageUp: ".st-key-step-previous a", PageDown: ".st-key-step-next a" };

export default function () {
  /** @param {KeyboardEvent} event */
  const follow = (event) => {
    if (!(event.key in LINKS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault(); // a slider with the focus would move
    const link = document.querySelector(LINKS[event.key]);
    if (link instanceof HTMLElement && !event.repeat) link.click();
  };
  window.addEventListener("keydown", follow, true);
  return () => window.removeEventListener("keydown", follow, true);
}
