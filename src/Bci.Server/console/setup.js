// Picking the amplifier and the participant.

import { actionButton, attempt, onPress, onSubmit, showError } from "./actions.js";
import { call, on } from "./connection.js";
import { button, counted, dayAndTime, emptyItem, fill, html, input, part, remember, setText, show } from "./dom.js";

/** @type {Record<string, string>} */
const STAND_INS = { sim: "A simulated person", rehearse: "A recorded person" };

/** @type {string | null} */
let picked = null;

/** @param {string} source */
function useSource(source) {
  return call("PUT", "source", { source, cap: input("cap").value.trim() || null });
}

/** @param {string | null} id */
async function pick(id) {
  await call("PUT", "participant", { id });
  input("participant-id").value = "";
  await listParticipants();
}

async function search() {
  part("streams").replaceChildren(emptyItem("Searching…"));
  try {
    /** @type {{streams: import("./types.js").Stream[], caps: string[], problem: string | null}} */
    const { streams, caps, problem } = await call("GET", "streams");
    const rows = streams.filter((stream) => stream.isSignal).map(streamRow);
    const none = problem ?? "None found. Switch the amplifier on, start its LSL connector, and search again.";
    part("streams").replaceChildren(...(rows.length > 0 ? rows : [emptyItem(none)]));
    fill(part("caps"), caps, () => caps.map((cap) => new Option(cap)));
  } catch (failure) {
    part("streams").replaceChildren(emptyItem("The search has failed."));
    throw failure;
  }
}

/** @param {import("./types.js").Stream} stream */
function streamRow({ source, name, host, channels, rateHz }) {
  const details = `${counted(channels, "channel")} at ${rateHz} Hz, on ${host}`;
  return html(
    "li",
    {},
    html("span", {}, name, html("span", { className: "hint" }, details)),
    actionButton("Use", `Use ${name}`, () => useSource(source)),
  );
}

async function listParticipants() {
  /** @type {import("./types.js").ParticipantEntry[]} */
  const participants = await call("GET", "participants");
  fill(part("participants"), [participants, picked], () =>
    participants.length > 0 ? participants.map(participantRow) : [emptyItem("Nobody yet. Type a code to add one.")],
  );
}

/** @param {import("./types.js").ParticipantEntry} participant */
function participantRow({ id, sessions, lastDate }) {
  const details = lastDate ? `${counted(sessions, "session")}, last on ${dayAndTime(lastDate)}` : "No session yet";
  return html(
    "li",
    {},
    html("span", {}, id, html("span", { className: "hint" }, details)),
    id === picked
      ? html("span", { className: "good" }, "✓ Picked")
      : actionButton("Pick", `Pick ${id}`, () => pick(id)),
  );
}

/** @param {import("./types.js").Status} status */
function showStatus({ amplifier, participant }) {
  const isFlowing = amplifier.state === "flowing";
  const detail = amplifier.detail || "not in use at the moment";
  const name = STAND_INS[amplifier.source.split(":")[0]] ?? amplifier.source;
  setText("amplifier-state", isFlowing ? `✓ ${name}, ${detail}` : `${name}: ${detail}`);
  part("amplifier-state").className = isFlowing ? "good" : "bad";
  setText("participant-state", participant ? `✓ ${participant} is in the cap.` : "Nobody is picked yet.");
  part("participant-state").className = participant ? "good" : "bad";
  show("release", participant);
  if (participant !== picked) {
    picked = participant;
    listParticipants().catch(showError);
  }
}

on("status", showStatus);
on("page", (page) => {
  if (page === "setup") {
    attempt(button("search"), search);
    listParticipants().catch(showError);
  }
});
remember("cap", "rda-address");
onPress(button("search"), search);
onPress(button("simulate"), () => call("PUT", "source", { source: "sim:" }));
onPress(button("release"), () => pick(null));
onSubmit("rda", () => useSource(`rda:${input("rda-address").value.trim()}`));
onSubmit("enrol", () => pick(input("participant-id").value));
