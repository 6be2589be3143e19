// Axes and lines for the console's small charts.

import { svg } from "./dom.js";

/**
 * @typedef {object} Axis
 * @property {number} least
 * @property {number} most
 * @property {string} title
 * @property {{at: number, text: string}[]} ticks
 */

const MARGIN = { left: 52, right: 14, top: 12, bottom: 38 };

export class Plot {
  /**
   * @param {SVGSVGElement} picture Its viewBox gives the size.
   * @param {Axis} across
   * @param {Axis} up
   */
  constructor(picture, across, up) {
    this.across = across;
    this.up = up;
    this.right = picture.viewBox.baseVal.width - MARGIN.right;
    this.bottom = picture.viewBox.baseVal.height - MARGIN.bottom;
  }

  /** @param {number} value */
  x(value) {
    return MARGIN.left + shareOf(value, this.across) * (this.right - MARGIN.left);
  }

  /** @param {number} value */
  y(value) {
    return this.bottom - shareOf(value, this.up) * (this.bottom - MARGIN.top);
  }

  axes() {
    const middleX = (MARGIN.left + this.right) / 2;
    const middleY = (MARGIN.top + this.bottom) / 2;
    return [
      ...this.across.ticks.flatMap(({ at, text }) => [
        svg("path", { class: "grid", d: `M${this.x(at)} ${MARGIN.top}V${this.bottom}` }),
        svg("text", { x: this.x(at), y: this.bottom + 15, "text-anchor": "middle" }, text),
      ]),
      ...this.up.ticks.flatMap(({ at, text }) => [
        svg("path", { class: "grid", d: `M${MARGIN.left} ${this.y(at)}H${this.right}` }),
        svg("text", { x: MARGIN.left - 6, y: this.y(at) + 4, "text-anchor": "end" }, text),
      ]),
      svg("text", { x: middleX, y: this.bottom + 33, "text-anchor": "middle" }, this.across.title),
      svg("text", { transform: `translate(11 ${middleY}) rotate(-90)`, "text-anchor": "middle" }, this.up.title),
    ];
  }

  /**
   * @param {number[][]} points Each is [across, up].
   * @param {"series" | "other"} look Solid or dashed.
   */
  line(points, look) {
    return svg("polyline", { class: look, points: points.map(([x, y]) => `${this.x(x)},${this.y(y)}`).join(" ") });
  }

  /**
   * @param {string} solid
   * @param {string} dashed Empty if there is no such line.
   * @param {number} left
   */
  legend(solid, dashed, left) {
    const entries = dashed ? [solid, dashed] : [solid];
    return entries.flatMap((text, row) => {
      const y = MARGIN.top + 12 + 15 * row;
      return [
        svg("path", { class: row === 0 ? "series" : "other", d: `M${left} ${y}h22` }),
        svg("text", { x: left + 28, y: y + 4 }, text),
      ];
    });
  }
}

/**
 * @param {number} value
 * @param {Axis} axis
 */
function shareOf(value, { least, most }) {
  return Math.min(1, Math.max(0, (value - least) / (most - least)));
}

/** @param {number[]} values */
export function median(values) {
  return values.sort((a, b) => a - b)[Math.floor(values.length / 2)];
}
