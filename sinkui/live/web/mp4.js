// A browser records an MP4 in fragments, under headers that have only the first one's duration.
// Slide programs trust those, so the file is written again with one table of all its samples
// (ISO/IEC 14496-12).

/** @typedef {{ kind: string, start: number, content: DataView }} Box */
/** @typedef {{ duration: number, size: number, flags: number, delay: number, at: number }} Sample */

const PARENTS = ["moov", "trak", "mdia", "minf", "stbl"];
const IS_NO_KEY_FRAME = 0x10000;

/**
 * @param {DataView} parent
 * @returns {Box[]} The child boxes, with file offsets.
 */
function boxesIn(parent) {
  const boxes = [];
  for (let at = 0, size = 0; at + 8 <= parent.byteLength; at += size) {
    const [short, start] = [parent.getUint32(at), parent.byteOffset + at];
    const header = short === 1 ? 16 : 8;
    size = short === 1 ? Number(parent.getBigUint64(at + 8)) : short || parent.byteLength - at;
    const kind = String.fromCharCode(...new Uint8Array(parent.buffer, start + 4, 4));
    boxes.push({ kind, start, content: new DataView(parent.buffer, start + header, size - header) });
  }
  return boxes;
}

/**
 * @param {DataView} parent
 * @param {string[]} path The kinds of boxes, each inside the last.
 */
function find(parent, ...path) {
  return path.reduce((view, name) => boxesIn(view).filter(({ kind }) => kind === name)[0].content, parent);
}

/** @param {number[]} numbers */
function words(numbers) {
  const view = new DataView(new ArrayBuffer(4 * numbers.length));
  for (const [k, number] of numbers.entries()) view.setUint32(4 * k, number);
  return view.buffer;
}

/**
 * @param {string} kind
 * @param {any[]} parts Whatever a Blob takes.
 */
function box(kind, ...parts) {
  const content = new Blob(parts);
  return new Blob([words([content.size + 8]), kind, content]);
}

/**
 * Reads a box's fields in turn. One that the box's flags leave out gets its `usual` value.
 * @param {DataView} view
 */
function fieldsOf(view) {
  let at = 0;
  /** @type {(flag?: number, usual?: number) => number} */
  return (flag, usual = 0) => {
    if (flag && !(view.getUint32(0) & flag)) return usual;
    at += 4;
    return view.getInt32(at);
  };
}

/** @param {DataView} file */
function samplesIn(file) {
  const defaults = find(file, "moov", "mvex", "trex");
  /** @type {Sample[]} */
  const samples = [];
  for (const { start, content } of boxesIn(file).filter(({ kind }) => kind === "moof")) {
    const header = fieldsOf(find(content, "traf", "tfhd"));
    const [, , base] = [header(), header(0x1), header(0x1, start), header(0x2)];
    const usual = [0x8, 0x10, 0x20].map((flag, k) => header(flag, defaults.getInt32(12 + 4 * k)));
    let at = base;
    for (const run of boxesIn(find(content, "traf")).filter(({ kind }) => kind === "trun")) {
      const field = fieldsOf(run.content);
      const count = field();
      at = base + field(0x1, at - base);
      const firstFlags = field(0x4, usual[2]);
      for (let k = 0; k < count; k++) {
        const [duration, size] = [field(0x100, usual[0]), field(0x200, usual[1])];
        samples.push({ duration, size, flags: field(0x400, k ? usual[2] : firstFlags), delay: field(0x800), at });
        at += size;
      }
    }
  }
  return samples;
}

/**
 * @param {Sample[]} samples
 * @param {number} offset The first sample's new offset.
 */
function sampleTables(samples, offset) {
  /** @type {(kind: string, rows: number[][], head?: number[]) => Blob} */
  const table = (kind, rows, head = [0]) => box(kind, words([...head, rows.length, ...rows.flat()]));
  const durations = samples.map(({ duration }) => [1, duration]);
  const delays = samples.map(({ delay }) => [1, delay]);
  const keyFrames = samples.flatMap(({ flags }, k) => (flags & IS_NO_KEY_FRAME ? [] : [[k + 1]]));
  const sizes = samples.map(({ size }) => [size]);
  return [
    table("stts", durations),
    ...(samples.some(({ delay }) => delay) ? [table("ctts", delays, [1 << 24])] : []), // version 1 is signed
    table("stss", keyFrames),
    table("stsc", [[1, samples.length, 1]]),
    table("stsz", sizes, [0, 0]),
    table("stco", [[offset]]),
  ];
}

/**
 * @param {ArrayBuffer} recording A fragmented MP4 with one track.
 * @param {number} seconds The length; the last picture fills it.
 */
export function unfragmented(recording, seconds) {
  const file = new DataView(recording);
  const [samples, movie] = [samplesIn(file), find(file, "moov")];
  const headers = [find(movie, "mvhd"), find(movie, "trak", "mdia", "mdhd")];
  // In version 1 of a header, times and durations take eight bytes.
  const [movieRate, trackRate] = headers.map((header) => header.getUint32(header.getUint8(0) ? 20 : 12));
  const recorded = samples.reduce((sum, { duration }) => sum + duration, 0);
  const ticks = Math.max(recorded, Math.round(seconds * trackRate));
  samples[samples.length - 1].duration += ticks - recorded;
  /** @type {(header: DataView, after: number, rate: number) => void} */
  const setDuration = (header, after, rate) => {
    const duration = Math.round((ticks * rate) / trackRate);
    if (header.getUint8(0)) header.setBigUint64(20 + after, BigInt(duration));
    else header.setUint32(12 + after, duration);
  };
  setDuration(headers[0], 4, movieRate);
  setDuration(headers[1], 4, trackRate);
  setDuration(find(movie, "trak", "tkhd"), 8, movieRate);

  /** @type {(kind: string, content: DataView, offset: number) => Blob} */
  const rewritten = (kind, content, offset) => {
    if (!PARENTS.includes(kind)) return box(kind, content);
    if (kind === "stbl") return box(kind, box("stsd", find(content, "stsd")), ...sampleTables(samples, offset));
    const children = boxesIn(content).filter((child) => child.kind !== "mvex" && child.kind !== "edts");
    return box(kind, ...children.map((child) => rewritten(child.kind, child.content, offset)));
  };
  const type = box("ftyp", "isom", words([0]), "isommp42avc1");
  const offset = type.size + rewritten("moov", movie, 0).size + 8;
  const data = box("mdat", ...samples.map(({ at, size }) => new Uint8Array(recording, at, size)));
  return new Blob([type, rewritten("moov", movie, offset), data], { type: "video/mp4" });
}
