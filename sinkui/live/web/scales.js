// Arithmetic on ranges, for sliders, axes and animations.

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * A value's position on a linear or logarithmic scale, from 0 at `low` to 1 at `high`.
 * @type {(value: number, low: number, high: number, log: boolean) => number}
 */
export const shareOf = (value, low, high, log) =>
  log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);

/**
 * The inverse of `shareOf`.
 * @type {(share: number, low: number, high: number, log: boolean) => number}
 */
export const valueAt = (share, low, high, log) => (log ? low * (high / low) ** share : low + share * (high - low));

/** @param {number} share An animation's progress, to ease in and out. */
export const eased = (share) => share * share * (3 - 2 * share);
