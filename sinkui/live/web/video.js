import { element, pause } from "./dom.js";
import { unfragmented } from "./mp4.js";

/** @import { Shot } from "./movie.js" */
/** @import { Task } from "./task.js" */

// Only H.264: slide programs do not play the other codecs that a browser may put in an MP4.
const MP4 = "video/mp4;codecs=avc1";
const BITS_A_SECOND = 6_000_000;

export function canRecordMp4() {
  return typeof MediaRecorder !== "undefined" && MediaRecorder.isTypeSupported(MP4);
}

/**
 * Record the shots as an MP4, which a browser does only in real time.
 * @param {Shot[]} shots
 * @param {Task} task
 */
export async function recordMp4(shots, task) {
  const { width, height } = shots[0].canvas;
  const screen = element("canvas", { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (screen.getContext("2d"));
  const recorder = new MediaRecorder(screen.captureStream(), { mimeType: MP4, videoBitsPerSecond: BITS_A_SECOND });
  /** @type {Blob[]} */
  const parts = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  const stopped = new Promise((onstop) => Object.assign(recorder, { onstop }));
  recorder.start();
  try {
    let due = performance.now();
    for (const [index, { canvas, milliseconds }] of shots.entries()) {
      task.report(index / shots.length, "Recording");
      // A picture that is held must be drawn again and again, or the file ends where it begins.
      for (due += milliseconds; performance.now() < due; await pause(Math.min(due - performance.now(), 100))) {
        pen.drawImage(canvas, 0, 0);
      }
    }
  } finally {
    recorder.stop();
  }
  await stopped;
  const seconds = shots.reduce((sum, { milliseconds }) => sum + milliseconds, 0) / 1000;
  return unfragmented(await new Blob(parts).arrayBuffer(), seconds);
}
