// The evidence for each class as the person sees it, and each command as it goes out.

import { on } from "./connection.js";
import { fill, html, part } from "./dom.js";

const PLACES = ["bars", "tune-bars"];
const COMMAND_MS = 900;

/** @type {string[]} */
let classes = [];

/** @type {Map<string, number>} */
const commandTimes = new Map();

/** @param {import("./types.js").Status} status */
function layOut({ model }) {
  classes = model?.classes.filter((name) => name !== model.restClass) ?? [];
  for (const place of PLACES) {
    fill(part(place), classes, () => classes.map(row));
  }
}

/** @param {string} name */
function row(name) {
  const track = html("div", { className: "track" }, html("div", { className: "fill" }));
  return html("div", {}, html("span", {}, name), track, html("strong", { className: "bad" }));
}

/** @param {{feedback: Record<string, number>}} frame */
function move({ feedback }) {
  for (const place of PLACES) {
    const fills = part(place).querySelectorAll(".fill");
    const signs = part(place).querySelectorAll("strong");
    classes.forEach((name, index) => {
      const isCommanded = performance.now() - (commandTimes.get(name) ?? -Infinity) < COMMAND_MS;
      fills[index].setAttribute("style", `transform: scaleX(${Number(feedback[name] ?? 0)})`);
      signs[index].textContent = isCommanded ? "⚡ command" : "";
    });
  }
}

on("status", layOut);
on("feedback", move);
on("commands", (command) => commandTimes.set(command.class, performance.now()));
