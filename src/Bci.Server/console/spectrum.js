// One channel's spectrum beside the middle of all. A loose electrode lies above it, or has a peak at the mains.

import { find } from "./dom.js";
import { median, Plot } from "./plot.js";

const MOST_HZ = 70;

/**
 * @param {import("./types.js").Channel | undefined} chosen
 * @param {import("./types.js").Channel[]} channels
 */
export function drawSpectrum(chosen, channels) {
  const picture = find("spectrum", SVGSVGElement);
  const plot = new Plot(
    picture,
    {
      least: 0,
      most: MOST_HZ,
      title: "Hz",
      ticks: [0, 10, 20, 30, 40, 50, 60, 70].map((at) => ({ at, text: String(at) })),
    },
    { least: -2, most: 4, title: "µV²/Hz", ticks: [-2, 0, 2, 4].map((at) => ({ at, text: String(10 ** at) })) },
  );
  picture.replaceChildren(...plot.axes());
  if (chosen) {
    const medians = chosen.spectrum.map((_, hz) => median(channels.map((channel) => channel.spectrum[hz] ?? 0)));
    picture.append(
      plot.line(points(medians), "other"),
      plot.line(points(chosen.spectrum), "series"),
      ...plot.legend(chosen.name, "median of all", 170),
    );
  }
}

/** @param {number[]} spectrum [Hz] */
function points(spectrum) {
  return spectrum.map((power, hz) => [hz, Math.log10(Math.max(power, 1e-6))]).slice(1, MOST_HZ + 1);
}
