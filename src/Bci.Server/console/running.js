// What is running: where it stands, and the buttons that steer it.

import { actionButton, onPress, onSecondPress } from "./actions.js";
import "./bars.js";
import { call, on } from "./connection.js";
import { button, fill, find, html, part, setText, show } from "./dom.js";

/** @typedef {import("./types.js").Status} Status */

/** @type {Record<string, string>} */
const PHASES = {
  fixation: "Look at the cross",
  rest: "Rest",
  free: "No cues",
  "eyes-open": "Rest with the eyes open",
  "eyes-closed": "Rest with the eyes closed",
};

let isPaused = false;

/** @param {Status} status */
function showStatus(status) {
  const { activity, model } = status;
  const isAsking = activity.question !== null;
  show("running", !isAsking && !["watching", "changing"].includes(activity.kind));
  setText("run-title", activity.title);
  setText("run-position", activity.position);
  setText("run-now", nowText(status));
  setText("run-obstacle", activity.obstacle && `⚠ ${activity.obstacle}`);
  setText("run-warning", activity.warning && `⚠ ${activity.warning}`);
  showProgress(status);
  const rows = facts(status).filter(([, text]) => text);
  fill(part("run-facts"), rows, () => rows.flatMap(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]));

  isPaused = activity.paused;
  setText("pause", isPaused ? "Resume" : "Pause");
  show("arm", model && !status.armed);
  show("disarm", status.armed);
  show("pause", activity.canPause);
  show("skip", activity.phase.name === "break");

  const canImagine = activity.canImagine && activity.phase.name === "free" && status.training === null;
  const classes = canImagine && model ? model.classes.filter((name) => name !== model.restClass) : [];
  fill(part("imagine"), classes, () => imagineButtons(classes));
}

/** @param {Status} status */
function nowText({ activity, training }) {
  const { name, cue, outcome } = activity.phase;
  if (activity.message) {
    return activity.message;
  }

  if (outcome) {
    return `${outcome.good ? "✓" : "✗"} ${outcome.text}`;
  }

  if (cue) {
    return `Imagine: ${cue}`;
  }

  if (training) {
    return training.isTraining ? "Training the model" : "The application leads";
  }

  return activity.position ? (PHASES[name] ?? name) : "Starting…";
}

/** @param {Status} status */
function showProgress({ activity, training }) {
  const bar = find("run-progress", HTMLProgressElement);
  show("run-progress", !activity.position || training?.isTraining);
  if (activity.progress === null) {
    bar.removeAttribute("value");
  } else {
    bar.value = activity.progress;
  }
}

/**
 * @param {Status} status
 * @returns {[name: string, text: string][]}
 */
function facts({ activity, model, armed, training, tuning, devices }) {
  const latency = activity.latencyP99Ms;
  const late = latency !== null && latency > activity.budgetMs ? "⚠ " : "";
  const kept = Object.entries(training?.kept ?? {}).map(([name, count]) => `${count} ${name}`);
  return [
    ["Score", activity.score],
    ["Level", String(activity.level ?? "")],
    ["Blinded", tuning?.blinded ? "The feedback may be a sham. Nothing here tells which." : ""],
    ["Trials kept", kept.join(", ")],
    ["Commands", model && !armed ? "None is given or scored while the outputs are off." : ""],
    ["Model", model?.verdict?.usable === false ? "⚠ No better than chance in calibration" : ""],
    ["Latency", latency === null ? "" : `${late}${latency.toFixed(1)} ms of ${activity.budgetMs} allowed`],
    ["File", activity.recording.replace(/^recording /, "")],
    ...devices.map(deviceFact),
  ];
}

/**
 * @param {Status["devices"][number]} device
 * @returns {[name: string, text: string]}
 */
function deviceFact({ name, isOn, problem }) {
  if (problem) {
    return [name, `⚠ ${problem}`];
  }

  return [name, isOn ? "⚡ ON" : "off"];
}

/** @param {string[]} classes */
function imagineButtons(classes) {
  if (classes.length === 0) {
    return [];
  }

  const imagine = (/** @type {string | null} */ name) => () => call("POST", "imagine", { class: name });
  return [
    html("span", { className: "hint" }, "Have the stand-in imagine"),
    ...classes.map((name) => actionButton(name, `Imagine ${name}`, imagine(name))),
    actionButton("nothing", "Imagine nothing", imagine(null)),
  ];
}

on("status", showStatus);

// It takes the place of the other button, so one press that was meant for that must not arm.
onSecondPress(button("arm"), "Switch the outputs on", "Press again to let devices move", () => call("POST", "arm"));
onPress(button("disarm"), () => call("POST", "disarm"));
onPress(button("pause"), () => call("POST", isPaused ? "resume" : "pause"));
onPress(button("skip"), () => call("POST", "continue"));
onSecondPress(button("end"), "End", "Press again to end it. The recording is kept.", () => call("POST", "stop"));
