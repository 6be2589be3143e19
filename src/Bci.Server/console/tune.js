// Tuning the running model. Every control shows what the service says, so a refused change springs back.

import { actionButton, onPress, showError } from "./actions.js";
import { call, on } from "./connection.js";
import { describePoint, drawCurve } from "./curve.js";
import { button, fill, html, input, part, setText, show } from "./dom.js";

/** @typedef {import("./types.js").Model} Model */
/** @typedef {import("./types.js").Tuning} Tuning */

const MOST_STEPS = 20;

/** @type {import("./types.js").CurvePoint[]} */
let curve = [];
let badChannels = new Set();

// A control that is being moved, or whose change is on its way, is not overwritten by an older status.
let isDragging = false;
let pending = 0;

/** @param {string} name */
const keyOf = (name) => name.replace(/[. ]+$/, "").toUpperCase();

/**
 * @param {string} method
 * @param {string} route
 * @param {object} body
 */
async function change(method, route, body) {
  pending++;
  showError(null);
  await call(method, route, body).catch(showError);
  pending--;
}

/** @param {object} body */
const patch = (body) => change("PATCH", "tuning", body);

/** @param {import("./types.js").Status} status */
function showStatus({ model, tuning }) {
  show("tune-empty", !model);
  show("tune-body", model);
  if (!model || !tuning || isDragging || pending > 0) {
    return;
  }

  show("tune-blinded", tuning.blinded);
  show("tune-sensitivity", !tuning.blinded);
  show("tune-classes", !tuning.blinded);
  for (const radio of radios()) {
    radio.checked = radio.value === tuning.control;
  }

  showCurve(model, tuning);
  showClasses(model, tuning);
  showChannels(model, tuning);
  input("smoothing").valueAsNumber = tuning.smoothingSeconds;
  describeSmoothing();
}

/**
 * @param {Model} model
 * @param {Tuning} tuning
 */
function showCurve(model, tuning) {
  curve = model.curve;
  const applies = curve.length > 0 && tuning.control !== "cued";
  show("curve", applies);
  show("sensitivity-label", applies);
  if (!applies) {
    const cued = "Cued control chooses in every trial, so it has no threshold to set.";
    const none = "This model has no measured curve. Calibrate to get one, or change each class's sensitivity.";
    setText("curve-text", tuning.control === "cued" ? cued : none);
    return;
  }

  const chosen = curve.findIndex((point) => point.allowed === tuning.falseActivationsPerMinute);
  input("sensitivity").max = String(curve.length - 1);
  if (chosen >= 0) {
    input("sensitivity").valueAsNumber = chosen;
  }

  showPoint(chosen);
}

/** @param {number} chosen */
function showPoint(chosen) {
  const off = "The present setting is none of the measured ones. Move the slider to go back to one.";
  drawCurve(curve, chosen);
  setText("curve-text", chosen < 0 ? off : describePoint(curve[chosen]));
}

/**
 * @param {Model} model
 * @param {Tuning} tuning
 */
function showClasses(model, tuning) {
  const classes = model.classes.filter((name) => name !== model.restClass);
  const heading = (/** @type {string} */ text) => html("th", {}, text);
  fill(part("classes"), [classes, tuning.sensitivity, tuning.bias], () => [
    html("tr", {}, heading("Class"), heading("Sensitivity"), heading("Lean towards it")),
    ...classes.map((name) =>
      html("tr", {}, html("td", {}, name), stepper("sensitivity", name, tuning), stepper("bias", name, tuning)),
    ),
  ]);
}

/**
 * @param {"sensitivity" | "bias"} setting
 * @param {string} name
 * @param {Tuning} tuning
 */
function stepper(setting, name, tuning) {
  const steps = tuning[setting][name];
  const stepTo = (/** @type {number} */ wanted) => () =>
    patch({ [setting]: { [name]: Math.max(-MOST_STEPS, Math.min(MOST_STEPS, wanted)) } });
  return html(
    "td",
    {},
    actionButton("−", `Less ${setting} for ${name}`, stepTo(steps - 1)),
    html("output", {}, steps > 0 ? `+${steps}` : String(steps)),
    actionButton("+", `More ${setting} for ${name}`, stepTo(steps + 1)),
  );
}

/**
 * @param {Model} model
 * @param {Tuning} tuning
 */
function showChannels({ channels }, { droppedChannels }) {
  const place = part("model-channels");
  fill(place, channels, () => channels.map(channelTick));
  const ticks = place.querySelectorAll("input");
  const names = place.querySelectorAll("span");
  channels.forEach((name, index) => {
    const isBad = badChannels.has(keyOf(name));
    ticks[index].checked = !droppedChannels.includes(name);
    names[index].textContent = isBad ? `⚠ ${name}` : name;
    names[index].className = isBad ? "bad" : "";
  });
}

/** @param {string} name */
function channelTick(name) {
  const tick = html("input", { type: "checkbox", value: name });
  tick.addEventListener("change", () => change("PUT", "tuning/channel", { name, dropped: !tick.checked }));
  return html("label", { className: "inline" }, tick, html("span", {}, name));
}

function describeSmoothing() {
  setText(
    "smoothing-text",
    `Smoothing: ${input("smoothing").valueAsNumber.toFixed(2)} s. More is steadier and slower.`,
  );
}

function radios() {
  return [...part("tune-body").querySelectorAll("input")].filter((field) => field.name === "control");
}

on("status", showStatus);
on("quality", (/** @type {import("./types.js").Quality} */ { channels }) => {
  badChannels = new Set(channels.filter((channel) => !channel.ok).map((channel) => keyOf(channel.name)));
});
for (const radio of radios()) {
  radio.addEventListener("change", () => patch({ control: radio.value }));
}

part("tune-body").addEventListener("pointerdown", () => (isDragging = true));
for (const release of ["pointerup", "pointercancel"]) {
  addEventListener(release, () => (isDragging = false));
}

input("sensitivity").addEventListener("input", () => showPoint(input("sensitivity").valueAsNumber));
input("sensitivity").addEventListener("change", () =>
  patch({ falseActivationsPerMinute: curve[input("sensitivity").valueAsNumber].allowed }),
);
input("smoothing").addEventListener("input", describeSmoothing);
input("smoothing").addEventListener("change", () => patch({ smoothingSeconds: input("smoothing").valueAsNumber }));
onPress(button("tune-reset"), () => call("DELETE", "tuning"));
