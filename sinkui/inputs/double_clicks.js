// The second half of a double click is dropped if it lands on something that the first half revealed.

const PRESSED = "button, summary, a, [role=option]";
// For events that do not count clicks: those of the pointer, and some phones' taps.
const WITHIN_MS = 500;
const WITHIN_PX = { mouse: 6, touch: 24 };

/**
 * The pressed button's label. Its node may be built anew between two clicks.
 * @param {Event} event
 */
function buttonUnder(event) {
  const node = event.composedPath().find((each) => each instanceof Element && each.matches(PRESSED));
  return node instanceof Element ? (node.ariaLabel ?? node.textContent) : null;
}

export default function () {
  const shared = /** @type {any} */ (window);
  if (shared.sinkhornLabGuardsClicks) return;
  shared.sinkhornLabGuardsClicks = true;
  /** @type {{ button: string | null, event: MouseEvent } | null} */
  let first = null;
  let isSoon = false;
  let isTouch = false;

  /** @param {MouseEvent} event */
  const guard = (event) => {
    const isPointer = event.type.startsWith("pointer");
    if (!event.isTrusted || (!isPointer && !event.detail)) return; // a script's click, or a key's
    if (event instanceof PointerEvent && event.type === "pointerdown" && first) {
      const { timeStamp, clientX, clientY } = first.event;
      isTouch = event.pointerType === "touch";
      const distance = Math.hypot(event.clientX - clientX, event.clientY - clientY);
      isSoon = event.timeStamp - timeStamp < WITHIN_MS && distance < WITHIN_PX[isTouch ? "touch" : "mouse"];
    }
    const [button, isSecond] = [buttonUnder(event), isPointer || isTouch ? isSoon : event.detail > 1];
    if (isSecond && typeof first?.button === "string" && button !== first.button) {
      event.stopImmediatePropagation();
      if (!isPointer) event.preventDefault();
    } else if (event.type === "click") first = { button, event };
  };
  for (const type of ["pointerdown", "mousedown", "click", "dblclick"]) {
    window.addEventListener(type, /** @type {EventListener} */ (guard), { capture: true });
  }
}
