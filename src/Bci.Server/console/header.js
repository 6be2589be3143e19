// What is always in view: the state in a few words, and STOP.

import { showError } from "./actions.js";
import { BciError } from "./bci-client.js";
import { call, on } from "./connection.js";
import { button, part, setText, show } from "./dom.js";

/** @type {Record<string, [text: string, look: string]>} */
const AMPLIFIER = {
  flowing: ["✓ Signal", "good"],
  waiting: ["… Waiting for the amplifier", "bad"],
  lost: ["⚠ Signal lost", "live"],
  unused: ["Amplifier not in use", ""],
};

/**
 * @param {string} name
 * @param {string} text Empty hides it.
 * @param {string} look
 */
function setChip(name, text, look = "") {
  setText(`chip-${name}`, text);
  show(`chip-${name}`, text);
  part(`chip-${name}`).className = `chip ${look}`;
}

/** @param {import("./types.js").Status} status */
function showStatus({ amplifier, participant, armed, activity }) {
  setChip("amplifier", ...AMPLIFIER[amplifier.state]);
  setChip("participant", participant === null ? "No participant" : `Participant ${participant}`);
  if (activity.recordingHasFailed) {
    setChip("recording", "⚠ RECORDING HAS STOPPED", "live");
  } else {
    setChip("recording", activity.recording && "● Recording");
  }

  const paused = activity.paused ? ", paused" : "";
  setChip("outputs", armed ? `⚡ OUTPUTS ON${paused}` : `Outputs off${paused}`, armed ? "live" : "");
  setText("banner", amplifier.banner);
  show("banner", amplifier.banner);
}

// Old news must not pass for the state, least of all "Outputs off".
function showUnknown() {
  setChip("amplifier", "State unknown");
  for (const name of ["participant", "recording", "outputs"]) {
    setChip(name, "");
  }
}

// It ends nothing, so a slip costs no trial. Every press is sent, whatever came of the one before.
async function stop() {
  try {
    await call("POST", "disarm");
  } catch (failure) {
    const reason = failure instanceof Error ? failure.message : "";
    showError(new Error(`STOP did not get through, so use the devices' own switches. ${reason}`));
    return;
  }

  try {
    await call("POST", "pause");
  } catch (failure) {
    const hasNothingToPause = failure instanceof BciError && failure.status === 409;
    showError(hasNothingToPause ? null : failure);
  }
}

on("status", showStatus);
on("link", (state) => state === "open" || showUnknown());
button("stop").addEventListener("click", stop);
addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop());
