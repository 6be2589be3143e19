// Starts the console: its pages, the lock, and the sign of a lost connection.

import { onSubmit, showError } from "./actions.js";
import { rememberToken } from "./bci-client.js";
import { connect, emit, isGuarding, on, setGuarding } from "./connection.js";
import { button, input, part, setText, show } from "./dom.js";
import "./header.js";
import "./history.js";
import "./messages.js";
import "./question.js";
import "./report.js";
import "./running.js";
import "./setup.js";
import "./signal.js";
import "./starting.js";
import "./tune.js";

const PAGES = ["setup", "signal", "run", "tune", "history", "report"];

function showPage() {
  const [name] = location.hash.slice(1).split("/");
  const page = PAGES.includes(name) ? name : PAGES[0];
  for (const other of PAGES) {
    show(`view-${other}`, other === page);
  }

  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${page}` ? "page" : null;
  }

  emit("page", page);
}

/** @param {string} state */
function showLink(state) {
  const isLocked = state === "locked" || state === "refused";
  show("lost", state === "lost");
  show("unlock", isLocked);
  part("main").inert = state !== "open";
  if (state !== "lost") {
    show("main", state === "open");
  }

  if (state === "open") {
    showError(null);
    showPage();
  }

  setText(
    "unlock-reason",
    state === "refused"
      ? "The service does not accept that token. Paste its present link."
      : "It shows brain recordings and can switch devices on. Open it by its link, or paste the link here.",
  );
}

function unlock() {
  const pasted = input("token").value.trim();
  const inLink = new URLSearchParams(pasted.split("#")[1]).get("token");
  rememberToken((inLink ?? pasted).replace(/[^!-~]/g, "?"));
  input("token").value = "";
  return connect();
}

on("link", showLink);
onSubmit("unlock", unlock);
button("error-close").addEventListener("click", () => showError(null));
button("lock").addEventListener("click", () => {
  rememberToken(null);
  connect();
});
input("guard").checked = isGuarding();
input("guard").addEventListener("change", () => setGuarding(input("guard").checked));
addEventListener("hashchange", () => (location.hash.startsWith("#token=") ? connect() : showPage()));
connect();
