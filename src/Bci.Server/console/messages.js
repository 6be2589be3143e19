// What the service has told the operator, newest first. It keeps them, so a reload loses none.

import { showError } from "./actions.js";
import { call, on } from "./connection.js";
import { emptyItem, html, part } from "./dom.js";

const MOST_MESSAGES = 200;

/** @type {import("./types.js").Message[]} */
let messages = [];

/** @param {import("./types.js").Message[]} more */
function add(more) {
  const byNumber = new Map([...messages, ...more].map((message) => [message.number, message]));
  messages = [...byNumber.values()].sort((a, b) => b.number - a.number).slice(0, MOST_MESSAGES);
  part("messages").replaceChildren(...(messages.length > 0 ? messages.map(line) : [emptyItem("None yet.")]));
}

/** @param {import("./types.js").Message} message */
function line({ time, text, isWarning }) {
  const [first, ...more] = text.split("\n");
  const start = html(more.length > 0 ? "summary" : "span", {}, isWarning ? `⚠ ${first}` : first);
  const body = more.length > 0 ? html("details", {}, start, html("pre", {}, more.join("\n"))) : start;
  return html("li", { className: isWarning ? "bad" : "" }, html("time", {}, new Date(time).toLocaleTimeString()), body);
}

on("messages", (message) => add([message]));
on("link", (state) => {
  if (state === "open") {
    // A service that has restarted counts from 1 again.
    messages = [];
    call("GET", "messages").then(add, showError);
  }
});
