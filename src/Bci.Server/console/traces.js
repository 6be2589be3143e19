// The last seconds of every channel, a row each.

import { on } from "./connection.js";
import { find, input, remember, select } from "./dom.js";
import { median } from "./plot.js";

const SECONDS = 5;
const DRIFT_HZ = 0.7;
const NAME_WIDTH = 58;
const MOST_ROWS = 32;
const MAINS_HZ = [50, 60];
const ROW_MICROVOLTS = [20, 50, 100, 200, 500, 1000, 5000];

/**
 * @typedef {object} Trace
 * @property {string} name
 * @property {number[]} values In µV, without offset and drift; NaN where a value is missing.
 * @property {number} level What is taken away.
 */

/** @type {Trace[]} */
let traces = [];
let rateHz = 1;
let lastSample = -1;
let bad = new Set();

/** @type {string | undefined} */
let chosenName;

/**
 * @param {import("./types.js").Channel[]} channels
 * @param {string | undefined} chosen
 * @param {boolean} isFlowing Without a signal, the last picture must not stay as if it were one.
 */
export function markTraces(channels, chosen, isFlowing) {
  bad = new Set(channels.filter((channel) => !channel.ok).map((channel) => channel.name));
  chosenName = chosen;
  if (!isFlowing) {
    traces = [];
    draw();
  }
}

/** @param {{sample: number, rateHz: number, channels: string[], microvolts: (number | null)[][]}} frame */
function take(frame) {
  if (frame.sample < lastSample || frame.channels.length !== traces.length) {
    traces = frame.channels.map((name) => ({ name, values: [], level: NaN }));
  }

  rateHz = frame.rateHz;
  lastSample = frame.sample;
  traces.forEach((trace, index) => append(trace, frame.microvolts[index]));
  draw();
}

/**
 * @param {Trace} trace
 * @param {(number | null)[]} microvolts
 */
function append(trace, microvolts) {
  const weight = (2 * Math.PI * DRIFT_HZ) / rateHz;
  for (const value of microvolts) {
    if (value !== null) {
      trace.level = Number.isNaN(trace.level) ? value : trace.level + weight * (value - trace.level);
    }

    trace.values.push((value ?? NaN) - trace.level);
  }

  trace.values.splice(0, trace.values.length - Math.round(SECONDS * rateHz));
}

function draw() {
  const canvas = find("traces", HTMLCanvasElement);
  const context = canvas.getContext("2d");
  const columns = Math.max(1, Math.ceil(traces.length / MOST_ROWS));
  const rows = Math.ceil(traces.length / columns);
  const rowHeight = Math.min(60, Math.max(22, 640 / rows));
  const columnWidth = canvas.clientWidth / columns;
  resize(canvas, canvas.clientWidth, Math.max(120, (rows + 2) * rowHeight));
  if (context === null) {
    return;
  }

  const colours = getComputedStyle(canvas);
  context.reset();
  context.lineJoin = "bevel";
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  context.textBaseline = "middle";
  context.fillStyle = colours.getPropertyValue("--muted");
  if (traces.length === 0) {
    context.fillText("No EEG is arriving.", 0, 60);
  }

  const shown = traces.map(({ values }) => (input("hide-mains").checked ? MAINS_HZ.reduce(notch, values) : values));
  const rowMicrovolts = Number(select("scale").value) || fittingScale(shown);
  if (traces.length > 0) {
    context.fillText(`Rows are ${rowMicrovolts} µV apart.`, 0, (rows + 1.5) * rowHeight);
  }

  traces.forEach((trace, index) => {
    const left = Math.floor(index / rows) * columnWidth;
    const middle = ((index % rows) + 1) * rowHeight;
    const usual = trace.name === chosenName ? "--ink" : "--good";
    context.strokeStyle = colours.getPropertyValue(bad.has(trace.name) ? "--bad" : usual);
    context.fillStyle = context.strokeStyle;
    context.fillText(bad.has(trace.name) ? `⚠ ${trace.name}` : trace.name, left, middle, NAME_WIDTH - 4);
    const row = new DOMRect(left + NAME_WIDTH, middle, columnWidth - NAME_WIDTH - 8, rowHeight);
    drawRow(context, shown[index], row, rowMicrovolts);
  });
}

/**
 * Setting a size allocates the picture and lays the page out anew, even if it is the same size.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 */
function resize(canvas, width, height) {
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  if (canvas.width !== size.width || canvas.height !== size.height) {
    Object.assign(canvas, size);
  }
}

/**
 * Three taps with a zero at that frequency, or at its alias. The spectrum still shows it.
 * @param {number[]} values
 * @param {number} hz
 */
function notch(values, hz) {
  const middle = -2 * Math.cos((2 * Math.PI * hz) / rateHz);
  return values.slice(2).map((value, index) => (value + middle * values[index + 1] + values[index]) / (2 + middle));
}

/**
 * The least scale at which the usual channel keeps to its row. It goes by medians, so that blinks do not move it.
 * @param {number[][]} shown
 */
function fittingScale(shown) {
  const some = (/** @type {number[]} */ values) => values.filter((value, index) => index % 8 === 0 && !isNaN(value));
  const size = median(shown.map((values) => median(some(values).map(Math.abs))));
  return ROW_MICROVOLTS.find((microvolts) => microvolts >= 8 * size) ?? Math.max(...ROW_MICROVOLTS);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} values
 * @param {DOMRect} row Its y is the zero line.
 * @param {number} rowMicrovolts
 */
function drawRow(context, values, row, rowMicrovolts) {
  const step = row.width / (SECONDS * rateHz);
  context.beginPath();
  values.forEach((value, index) => {
    const x = row.right - (values.length - index) * step;
    const y = row.y - row.height * Math.max(-1, Math.min(1, value / rowMicrovolts));
    if (Number.isNaN(values[index - 1])) {
      context.moveTo(x, y);
    } else {
      context.lineTo(x, y);
    }
  });
  context.stroke();
}

remember("scale");
on("traces", take);
on("page", () => (traces = []));
