// A session's question, above whichever page is open.

import { onPress, onSecondPress } from "./actions.js";
import { call, on } from "./connection.js";
import { button, setText, show } from "./dom.js";

const AT_THE_CHECK = "Gel the cap until the channels are good, and then go on.";

let isAtCheck = false;

/** @param {import("./types.js").Status} status */
function showQuestion({ activity }) {
  show("question", activity.question);
  setText("question-text", activity.message || AT_THE_CHECK);
  setText("answer-yes", activity.question === "offer" ? "Yes" : "Go on");
  show("answer-no", activity.question === "offer");
  isAtCheck = activity.question !== null && !activity.message;
}

async function goOn() {
  const leavesCheck = isAtCheck;
  await call("POST", "continue");
  if (leavesCheck) {
    location.hash = "run";
  }
}

on("status", showQuestion);
onPress(button("answer-yes"), goOn);
onPress(button("answer-no"), () => call("POST", "decline"));
onSecondPress(button("answer-end"), "End the session", "Press again to end it", () => call("POST", "stop"));
