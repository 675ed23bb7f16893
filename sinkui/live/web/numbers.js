// Numbers as people type or paste them, for every field of the player.

/**
 * @typedef {object} Quantity
 * @property {number} value NaN if the text is no number.
 * @property {string} unit A currency or a word that stands beside the number, or "".
 * @property {boolean} ambiguous Whether the other decimal mark would give another value, as for 1,200.
 *
 * @typedef {"." | ","} DecimalMark
 */

const CURRENCY = String.raw`(?:US|[RACS])?\p{Sc}|USD|EUR|GBP|CHF`;
const DIGITS = String.raw`[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:[eE][-+]?\d+)?`;
const QUANTITY = new RegExp(
  String.raw`^([-+]?) ?(${CURRENCY})? ?([-+]?)(${DIGITS})(?: ?/ ?(${DIGITS}))? ?([\p{L}\p{Sc}][^\s\d]*)?$`,
  "u",
);
const FORMS = {
  ".": /^(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?(e[-+]?\d+)?$/i,
  ",": /^(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?(e[-+]?\d+)?$/i,
};
const NOTHING = { value: Number.NaN, unit: "", ambiguous: false };

/**
 * @param {string} digits
 * @param {DecimalMark} mark
 */
function withMark(digits, mark) {
  if (!FORMS[mark].test(digits)) return Number.NaN;
  return Number(digits.replace(mark === "." ? /[,' ]/g : /[.' ]/g, "").replace(",", "."));
}

/**
 * Read a decimal or a fraction, with any thousands separators and unit.
 * @param {string} typed
 * @param {DecimalMark} [mark] The decimal mark of a number that could have either.
 * @returns {Quantity}
 */
export function readQuantity(typed, mark = ".") {
  const text = typed.replace(/[−–]/g, "-").replaceAll("’", "'").replace(/\s+/g, " ").trim();
  const [, before, currency, after, above, below = "1", unit] = QUANTITY.exec(text) ?? [];
  if (!above || (before && after) || (currency && unit)) return NOTHING;
  const [usual, other] = /** @type {DecimalMark[]} */ ([mark, mark === "." ? "," : "."]).map(
    (each) => withMark(above, each) / withMark(below, each),
  );
  const size = Number.isNaN(usual) ? other : usual;
  if (!Number.isFinite(size)) return NOTHING;
  return {
    value: rounded(before + after === "-" ? 0 - size : size, 15),
    unit: currency ?? unit ?? "",
    ambiguous: Number.isFinite(other) && other !== size,
  };
}

/**
 * The number in a field whose unit is fixed. NaN if it is none, or has another unit, such as the k of 5k.
 * @param {string} typed
 * @param {string} [own] The field's unit. A field with none takes any currency.
 * @param {DecimalMark} [mark]
 */
export function readNumber(typed, own = "", mark = ".") {
  const { value, unit } = readQuantity(typed, mark);
  return !unit || sameUnit(unit, own) || (!own && isCurrency(unit)) ? value : Number.NaN;
}

/** @param {string} unit */
export function isCurrency(unit) {
  return new RegExp(`^(${CURRENCY})$`, "u").test(unit);
}

/**
 * Whether a typed unit is a field's: "crate" is "crates", and "€" is "€/t".
 * @param {string} unit
 * @param {string} own
 */
export function sameUnit(unit, own) {
  /** @param {string} text */
  const stem = (text) => text.toLowerCase().replace(/(?<=..)s$/, "");
  return [own, own.split(/ ?\/| per /)[0]].some((each) => stem(each) === stem(unit));
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function rounded(value, digits) {
  return Number(value.toPrecision(digits));
}
