// A participant's past sessions and models.

import { actionButton, onPress, onSubmit, showError } from "./actions.js";
import { call, download, on } from "./connection.js";
import { button, counted, dayAndTime, emptyItem, fill, html, part, percent, remember, select } from "./dom.js";
import { find, input, setOptions, setText, show } from "./dom.js";
import { reportLink, save } from "./report.js";
import { modelDetails, modelName } from "./verdict.js";

/** @type {string | null} */
let picked = null;

const chosenId = () => select("history-participant").value;
const routeOfChosen = () => `participants/${encodeURIComponent(chosenId())}`;

async function listParticipants() {
  /** @type {import("./types.js").ParticipantEntry[]} */
  const participants = await call("GET", "participants");
  show("history-empty", participants.length === 0);
  show("history-body", participants.length > 0);
  const options = participants.map(({ id }) => ({ value: id, text: id }));
  setOptions("history-participant", options, picked ?? undefined);
  if (participants.length > 0) {
    await showChosen();
  }
}

async function showChosen() {
  /** @type {{id: string, sessions: import("./types.js").SessionEntry[], models: import("./types.js").ModelEntry[]}} */
  const { id, sessions, models } = await call("GET", routeOfChosen());
  if (id !== chosenId()) {
    return;
  }

  find("progress", HTMLAnchorElement).href = `#report/${routeOfChosen()}/progress`;
  show("delete", false);

  // A model is trained for whoever is in the cap.
  const canTrain = id === picked && sessions.some((session) => session.recordings.length > 0);
  show("train", canTrain);
  fill(part("sessions"), [sessions, canTrain], () =>
    sessions.length > 0
      ? sessions.toReversed().map((session) => sessionRow(session, canTrain))
      : [emptyItem("No session yet.")],
  );
  fill(part("models"), models, () =>
    models.length > 0 ? models.toReversed().map(modelRow) : [emptyItem("No model yet. A guided session makes one.")],
  );
}

/**
 * @param {import("./types.js").SessionEntry} session
 * @param {boolean} canTrain
 */
function sessionRow({ id, start, state, accuracy, report, recordings }, canTrain) {
  const score = accuracy === null ? "" : `, ${percent(accuracy)} right`;
  const files = recordings.map((path) => {
    const tick = canTrain && html("input", { type: "checkbox", value: path });
    return html("label", { className: "inline" }, tick, path.split("/").at(-1) ?? path);
  });
  return html(
    "li",
    {},
    html("span", {}, `Session ${id}${score}`, html("span", { className: "hint" }, `${dayAndTime(start)}, ${state}`)),
    report !== null && reportLink("Report", report),
    html("details", {}, html("summary", {}, counted(recordings.length, "recording")), ...files),
  );
}

/** @param {import("./types.js").ModelEntry} model */
function modelRow(model) {
  const use = async () => {
    await call("PUT", `${routeOfChosen()}/model`, { model: model.id });
    await showChosen();
  };
  return html(
    "li",
    {},
    html("span", {}, modelName(model), html("span", { className: "hint" }, modelDetails(model))),
    model.report !== null && reportLink("Report", model.report),
    !model.isCurrent && actionButton("Go on with this one", `Go on with ${model.name}`, use),
  );
}

async function train() {
  const ticked = [...part("sessions").querySelectorAll("input")].filter((tick) => tick.checked);
  if (ticked.length === 0) {
    throw new Error("Open a session's recordings, and tick those to train on.");
  }

  await call("POST", "calibrations", { recordings: ticked.map((tick) => tick.value).sort() });
  location.hash = "run";
}

function askToDelete() {
  const id = chosenId();
  setText("delete-text", `⚠ All recordings, models and reports of ${id} will be lost. Type ${id} to confirm.`);
  input("delete-code").value = "";
  show("delete", true);
  input("delete-code").focus();
}

async function deleteChosen() {
  await call("DELETE", `${routeOfChosen()}?confirm=${encodeURIComponent(input("delete-code").value)}`);
  await listParticipants();
}

remember("history-participant");
onPress(button("export"), async () => save(await download("POST", `${routeOfChosen()}/export`), `${chosenId()}.zip`));
button("delete-open").addEventListener("click", askToDelete);
button("delete-cancel").addEventListener("click", () => show("delete", false));
onSubmit("delete", deleteChosen);
select("history-participant").addEventListener("change", () => showChosen().catch(showError));
onPress(button("train"), train);
on("status", (/** @type {import("./types.js").Status} */ status) => (picked = status.participant));
on("page", (page) => page === "history" && listParticipants().catch(showError));
