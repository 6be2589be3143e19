// How a model did in calibration, in words.

import { counted, dayAndTime, html, percent } from "./dom.js";
import { reportLink } from "./report.js";

/** @typedef {import("./types.js").ModelEntry} ModelEntry */

/** @type {Record<string, string>} */
const BUILT_IN = {
  starter: "Other people's: left against right",
  "starter-switch": "Other people's: one hand against rest",
};

/** @param {ModelEntry} model */
export function modelName({ id, name, verdict, isCurrent }) {
  if (!verdict) {
    return BUILT_IN[id] ?? name;
  }

  const state = verdict.usable ? `${percent(verdict.accuracy)} right` : "not usable";
  return `${name}, ${state}${isCurrent ? " (current)" : ""}`;
}

/** @param {ModelEntry} model */
export function modelDetails({ classes, created }) {
  return `${classes?.join(" against ")}, ${dayAndTime(created ?? "")}`;
}

/** @param {ModelEntry} model */
export function verdictCard(model) {
  const { name, verdict, report } = model;
  const look = `verdict-line ${verdict?.usable ? "good" : "bad"}`;
  return [
    html("h2", {}, `Latest calibration: ${name}`),
    verdict && html("p", { className: look }, `${verdict.usable ? "✓" : "⚠"} ${verdict.text}`),
    verdict && html("p", {}, figures(verdict)),
    html("p", { className: "hint" }, modelDetails(model)),
    report !== null && reportLink("Read the report", report),
  ];
}

/** @param {import("./types.js").Verdict} verdict */
function figures({ accuracy, trials, low, high }) {
  const interval = `${percent(low)} to ${percent(high)}`;
  return `${percent(accuracy)} right in ${counted(trials, "trial")}. The true figure is likely to be ${interval}.`;
}
