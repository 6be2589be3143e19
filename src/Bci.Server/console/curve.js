// Hits against false activations, as measured in calibration on trials that the model had not seen.

import { fill, find, percent, svg } from "./dom.js";
import { Plot } from "./plot.js";

/** @typedef {import("./types.js").CurvePoint} CurvePoint */

/** @param {CurvePoint} point */
const rateOf = (point) => point.falseActivationsPerMinute ?? point.allowed;

/**
 * @param {CurvePoint[]} curve
 * @param {number} chosen An index, or -1.
 */
export function drawCurve(curve, chosen) {
  const picture = find("curve", SVGSVGElement);
  fill(picture, [curve, chosen], () => {
    const step = Math.max(1, Math.ceil(Math.max(...curve.map(rateOf)) / 5));
    const ticks = [0, 1, 2, 3, 4, 5].map((count) => ({ at: count * step, text: String(count * step) }));
    const shares = [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, text: percent(at) }));
    const plot = new Plot(
      picture,
      { least: 0, most: 5 * step, title: "False commands a minute at rest", ticks },
      { least: 0, most: 1, title: "Share of trials", ticks: shares },
    );
    const hasWrong = curve.some((point) => point.wrongCommandRate > 0);
    const hits = curve.map((point) => [rateOf(point), point.hitRate]);
    const wrongs = curve.map((point) => [rateOf(point), point.wrongCommandRate]);
    return [
      ...plot.axes(),
      hasWrong && plot.line(wrongs, "other"),
      plot.line(hits, "series"),
      ...hits.map(([x, y]) => svg("circle", { class: "point", cx: plot.x(x), cy: plot.y(y), r: 3 })),
      chosen >= 0 && svg("circle", { class: "chosen", cx: plot.x(hits[chosen][0]), cy: plot.y(hits[chosen][1]), r: 8 }),
      ...plot.legend("right command", hasWrong ? "wrong command" : "", 62),
    ];
  });
}

/** @param {CurvePoint} point */
export function describePoint(point) {
  const wrong = point.wrongCommandRate > 0 ? `, a wrong one in ${percent(point.wrongCommandRate)}` : "";
  const rate = `${rateOf(point).toFixed(1)} false commands a minute`;
  const rest =
    point.falseActivationsPerMinute === null ? `It aims at ${rate}, but had no rest to measure.` : `At rest: ${rate}.`;
  return `In calibration this setting gave the right command in ${percent(point.hitRate)} of trials${wrong}. ${rest}`;
}
