// Shows a report within the console, so that STOP stays in view. Its frame runs no script.

import { download, on } from "./connection.js";
import { button, find, html, setText, show } from "./dom.js";

const PREFIX = "#report/";

/** @type {Blob | null} */
let report = null;

/**
 * @param {string} text
 * @param {string} path Within the data folder.
 */
export function reportLink(text, path) {
  return html("a", { href: `${PREFIX}files/${path.split("/").map(encodeURIComponent).join("/")}` }, text);
}

/**
 * Hands a file to the browser's downloads.
 * @param {Blob} content
 * @param {string} name
 */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

async function open() {
  report = null;
  show("report", false);
  show("report-save", false);
  setText("report-state", "Loading the report…");
  try {
    report = await download("GET", location.hash.slice(PREFIX.length));
    find("report", HTMLIFrameElement).replaceWith(frameOf(await report.text()));
    show("report-save", true);
    setText("report-state", "");
  } catch (failure) {
    setText("report-state", `⚠ ${failure instanceof Error ? failure.message : failure}`);
  }
}

/**
 * A new frame for each report, since a frame that loads another adds a step to the browser's Back.
 * @param {string} page
 */
function frameOf(page) {
  const frame = html("iframe", { id: "report", title: "Report" });
  frame.setAttribute("sandbox", "");
  frame.srcdoc = page;
  return frame;
}

on("page", (page) => page === "report" && open());
button("report-back").addEventListener("click", () => history.back());
button("report-save").addEventListener("click", () => report && save(report, "report.html"));
