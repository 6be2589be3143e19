// The electrodes on a head, seen from above with the nose up.

import { fill, find, svg } from "./dom.js";

// The equator, through Fpz, T7 and Oz, in the picture's units.
const RADIUS = 100;
const LARGEST_ELECTRODE = 15;

/**
 * @typedef {object} Electrode
 * @property {string} name
 * @property {boolean} ok
 * @property {number | null} x Null if its place is unknown.
 * @property {number | null} y
 * @property {string} [value] Shown under the name.
 */

/** @typedef {{name: string, ok: boolean, x: number, y: number, value?: string}} Placed */

/**
 * @param {Electrode[]} electrodes
 * @param {string | undefined} chosen
 * @param {(name: string) => void} choose
 */
export function drawHead(electrodes, chosen, choose) {
  const placed = electrodes.flatMap(({ name, ok, x, y, value }) =>
    x === null || y === null ? [] : [{ name, ok, value, x: RADIUS * x, y: -RADIUS * y }],
  );
  fill(find("head", SVGSVGElement), [placed, chosen, electrodes.length], () => {
    const radius = radiusFor(placed);
    const hasNoPlaces = placed.length === 0 && electrodes.length > 0;
    return [
      svg("circle", { class: "outline", r: 122 }),
      svg("path", { class: "outline", d: "M-13 -121 0 -137 13 -121" }),
      svg("text", { x: -135, y: -100 }, "Left"),
      svg("text", { x: 135, y: -100, "text-anchor": "end" }, "Right"),
      hasNoPlaces && svg("text", { "text-anchor": "middle" }, "Name the cap under Set up"),
      ...placed.map((electrode) => mark(electrode, radius, electrode.name === chosen, choose)),
    ];
  });
}

/**
 * As large as lets most neighbours stay apart.
 * @param {Placed[]} placed
 */
function radiusFor(placed) {
  const gaps = placed.map((electrode) => nearestGap(electrode, placed)).sort((a, b) => a - b);
  return Math.max(4, Math.min(LARGEST_ELECTRODE, 0.49 * (gaps[Math.floor(gaps.length / 4)] ?? Infinity)));
}

/**
 * @param {Placed} electrode
 * @param {Placed[]} placed
 */
function nearestGap(electrode, placed) {
  const others = placed.filter((other) => other !== electrode);
  return Math.min(...others.map((other) => Math.hypot(other.x - electrode.x, other.y - electrode.y)));
}

/**
 * @param {Placed} electrode
 * @param {number} radius
 * @param {boolean} isChosen
 * @param {(name: string) => void} choose
 */
function mark({ name, ok, x, y, value }, radius, isChosen, choose) {
  const size = 0.66 * radius;
  const half = 0.92 * radius;
  const group = svg(
    "g",
    { class: ok ? "electrode" : "electrode faulty", transform: `translate(${x} ${y})`, "font-size": size },
    svg("title", {}, name),
    ok ? svg("circle", { r: radius }) : svg("rect", { x: -half, y: -half, width: 2 * half, height: 2 * half }),
    svg("text", { y: value ? -0.1 * size : 0.36 * size }, name.replace(/\.+$/, "")),
  );
  if (value) {
    group.append(svg("text", { y: 0.95 * size }, value));
  }

  if (isChosen) {
    group.append(svg("circle", { class: "chosen", r: radius + 2 }));
  }

  group.addEventListener("click", () => choose(name));
  return group;
}
