import { KINDS } from "../../../live/web/controls.js";
import { Slider } from "../../../live/web/sliders.js";

const DAY_MS = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** A slider over days since 1970, on a clock with no time zone. */
class DateSlider extends Slider {
  /** @param {string} text */
  read(text) {
    return Date.parse(`${text}${text.includes("T") ? "" : "T00:00"}Z`) / DAY_MS;
  }

  /** @param {number} days */
  write(days) {
    return new Date(Math.round(days * DAY_MS)).toISOString().slice(0, 19);
  }

  /** @param {number} days */
  spell(days) {
    const [year, month, day, hour, minute] = this.write(days).split(/\D/);
    const parts = Object.entries({
      day: `${Number(day)} ${MONTHS[Number(month) - 1]}`,
      year,
      time: `${hour}:${minute}`,
    });
    return parts.flatMap(([part, text]) => (this.scale.shows.includes(part) ? [text] : [])).join(" ");
  }

  /** @param {string} text The server knows how people write dates. */
  typed(text) {
    this.player.changes.move(this.control.name, text);
  }
}

KINDS.DateSlider = DateSlider;
