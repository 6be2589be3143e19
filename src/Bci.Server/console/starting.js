// Starting a session or a run, and what came of the last.

import { onSubmit, showError } from "./actions.js";
import { call, on } from "./connection.js";
import { button, dayAndTime, fill, html, input, part, remember, select, setOptions, setText, show } from "./dom.js";
import { modelName, verdictCard } from "./verdict.js";

/** @typedef {import("./types.js").Status} Status */

const PROTOCOL_LISTS = ["session-protocol", "session-feedback", "run-protocol"];

/** @type {import("./types.js").ProtocolEntry[]} */
let protocols = [];
let listedFor = "";

/** @param {import("./types.js").ProtocolEntry} protocol */
function optionOf({ id, name, problem }) {
  return { value: id, text: problem ? `${name} (cannot be used)` : name };
}

/** @param {import("./types.js").ProtocolEntry} protocol */
function timedOptionOf(protocol) {
  const { value, text } = optionOf(protocol);
  return { value, text: protocol.problem ? text : `${text}, about ${Math.ceil(protocol.minutes)} min` };
}

/** @param {string} id */
const chosenIn = (id) => protocols.find((protocol) => protocol.id === select(id).value);

async function listProtocols() {
  protocols = await call("GET", "protocols");
  const cued = protocols.filter((protocol) => !protocol.isBaseline);
  const baselines = protocols.filter((protocol) => protocol.isBaseline).map(timedOptionOf);

  // How long a feedback run takes depends on its model's classes.
  const untimed = cued.map(optionOf);
  const usual = (/** @type {string} */ use) => protocols.find((protocol) => protocol.use === use)?.id;
  setOptions("session-baseline", [{ value: "none", text: "None" }, ...baselines], usual("baseline") ?? "none");
  setOptions("session-protocol", cued.map(timedOptionOf), usual("calibration"));
  setOptions("session-feedback", untimed, usual("feedback"));
  setOptions("run-protocol", [{ value: "", text: "None" }, ...untimed, ...baselines], "");
  describeProtocols();
}

function describeProtocols() {
  for (const id of PROTOCOL_LISTS) {
    setText(`${id}-text`, chosenIn(id)?.problem ?? chosenIn(id)?.description ?? "");
  }

  // A switch is for one movement, and for a patient it matters which.
  const classes = chosenIn("session-protocol")?.classes ?? [];
  const movements = [...new Set([...classes, "left", "right", "feet"])].map((name) => ({ value: name, text: name }));
  setOptions("session-movement", movements, classes[0]);
  show("session-movement-label", classes.length === 1);
}

async function listModels() {
  /** @type {import("./types.js").ModelEntry[]} */
  const models = await call("GET", "models");
  const options = models.map((model) => ({ value: model.id, text: modelName(model) }));
  const current = models.find((model) => model.isCurrent);
  setOptions("run-model", [{ value: "", text: "None: only record" }, ...options], current?.id ?? "");

  const newest = models.find((model) => model.created);
  show("verdict", newest);
  fill(part("verdict"), newest ?? null, () => (newest ? verdictCard(newest) : []));
}

/** @param {Status} status */
function showStatus(status) {
  const { activity, amplifier, participant, training } = status;
  const isIdle = activity.kind === "watching" || activity.kind === "changing";
  show("starting", isIdle);
  show("no-window", isIdle && !status.hasWindow);
  showLast(isIdle ? status.last : null);

  const signalNeed = amplifier.state === "flowing" ? "" : "There is no signal. Pick the amplifier under Set up.";
  const sessionNeed = signalNeed || (participant ? "" : "Pick the participant under Set up.");
  setText("session-needs", sessionNeed);
  setText("run-needs", signalNeed || (participant ? "" : "With nobody picked, the run is filed under 'unnamed'."));
  button("session-start").disabled = sessionNeed !== "";
  button("run-start").disabled = signalNeed !== "";

  // A model may have been made whenever one of these has changed.
  const moment = JSON.stringify([status.started, participant, activity.number, activity.question, training?.result]);
  if (moment !== listedFor) {
    listedFor = moment;
    listModels().catch(showError);
  }
}

/** @param {Status["last"]} last */
function showLast(last) {
  show("last", last);
  fill(part("last"), last, () => [
    last && html("h2", {}, `${last.title} ${last.error ? "has failed" : "has ended"}`),
    last && html("p", { className: "hint" }, dayAndTime(last.ended)),
    last?.error ? html("p", { className: "bad" }, `⚠ ${last.error}`) : null,
    last && html("pre", {}, last.text),
  ]);
}

async function startSession() {
  await call("POST", "sessions", {
    protocol: select("session-protocol").value,
    feedbackProtocol: select("session-feedback").value,
    runs: input("session-runs").valueAsNumber,
    baseline: select("session-baseline").value,
    classes: part("session-movement-label").hidden ? null : [select("session-movement").value],
    recalibrate: input("session-anew").checked,
  });
  location.hash = "signal";
}

function startRun() {
  const model = select("run-model").value || null;
  const control = (model && select("run-control").value) || null;
  return call("POST", "runs", { model, control, protocol: select("run-protocol").value || null });
}

remember(...PROTOCOL_LISTS, "session-baseline", "session-movement", "session-runs", "run-model", "run-control");
part("starting").addEventListener("change", describeProtocols);
onSubmit("session-form", startSession);
onSubmit("run-form", startRun);
on("status", showStatus);
on("page", (page) => page === "run" && Promise.all([listProtocols(), listModels()]).catch(showError));
