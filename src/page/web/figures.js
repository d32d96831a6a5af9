// The forecast and the counts, as the table shows them at its edge.

import { byId, make, show } from "./dom.js";

/** @import { Figure, Frame } from "./crowd.js" */

/** @param {Figure} figure */
function card({ value, caption, change, colour }) {
  const changed = make("span", {}, change);
  changed.style.color = colour;
  return make("div", { className: "figure" }, make("strong", {}, value), make("span", {}, caption), changed);
}

/** @param {Frame | null} frame */
export function showFigures(frame) {
  show(byId("tally"), frame?.tally ?? "", () => [frame?.tally]);
  show(byId("notices"), frame?.notices ?? [], () => (frame?.notices ?? []).map((notice) => make("p", {}, notice)));
  const forecast = frame?.forecast;
  show(byId("figures"), forecast ?? null, () =>
    forecast
      ? [
          make("p", { className: forecast.is_warning ? "warning" : "quiet" }, forecast.heading),
          make("div", {}, ...forecast.figures.map(card)),
        ]
      : [],
  );
}
