// The Move tab as a moving figure.
import { whole } from "../../../live/web/dom.js";
import { FIGURES, STEPS } from "../../../live/web/movie.js";

/** @import { Movie } from "../../../live/web/movie.js" */

/**
 * Record the Move view alone, with the paused plan or else the last.
 * @param {Movie} movie
 */
async function shoot(movie) {
  const { display } = movie;
  const view = movie.scene.panels.flat().filter(({ kind }) => kind === "move");
  await movie.showPlan({ panels: [view], grid: { areas: '"a"', columns: "1fr", rows: "1fr" } });
  /** @type {any} */
  const move = display.panels[0].shown;
  move.play(false);
  await display.upToDate();
  for (let step = 0; step <= STEPS; step++) {
    move.show(step / STEPS);
    const plan = `iteration ${whole(display.frameIteration)}`;
    await movie.shoot([plan, `t = ${(step / STEPS).toFixed(2)}`], step / STEPS);
  }
}

FIGURES.move = { name: "move", label: "Move", shoot };
