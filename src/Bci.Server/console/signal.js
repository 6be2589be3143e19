// Gelling the cap: the check's verdict, the head, and one channel's spectrum.

import { showError } from "./actions.js";
import { call, on, wantTraces } from "./connection.js";
import { fill, html, part, remember, select, setOptions, setText, show } from "./dom.js";
import { drawHead } from "./head.js";
import { drawSpectrum } from "./spectrum.js";
import { markTraces } from "./traces.js";

// What active electrodes are usually gelled down to.
const HIGH_KILO_OHMS = 25;

/** @type {import("./types.js").Quality} */
let quality = { ok: false, summary: "", channels: [], impedances: [] };

/** @type {import("./types.js").Status["amplifier"] | null} */
let amplifier = null;

function draw() {
  const isFlowing = amplifier?.state === "flowing";
  const { channels, impedances } = quality;
  showSummary(isFlowing);
  show("signal-body", channels.length > 0 || impedances.length > 0);

  const usual = channels.find((channel) => /^C3\b/i.test(channel.name))?.name;
  setOptions(
    "channel",
    channels.map(({ name }) => ({ value: name, text: name })),
    usual,
  );
  const chosen = channels.find((channel) => channel.name === select("channel").value);
  drawSpectrum(isFlowing ? chosen : undefined, channels);
  setText("channel-state", chosen && isFlowing ? describe(chosen) : "");
  markTraces(channels, chosen?.name, isFlowing);
  if (isFlowing) {
    showChannels(chosen?.name);
  } else {
    showImpedances();
  }
}

/** @param {boolean} isFlowing */
function showSummary(isFlowing) {
  const isGood = isFlowing && quality.ok;
  const hasVerdict = isFlowing && quality.channels.length > 0;
  const text = hasVerdict ? `${isGood ? "✓" : "⚠"} ${quality.summary}` : withoutVerdict();
  setText("signal-summary", text);
  part("signal-summary").className = `verdict-line ${isGood ? "good" : "bad"}`;
}

function withoutVerdict() {
  switch (amplifier?.state) {
    case "flowing":
      return "Checking the first second…";
    case "unused":
      return "The amplifier is not in use at the moment.";
    case "lost":
      return `⚠ The signal is lost. ${amplifier.detail}`;
    default:
      return `No signal yet. ${amplifier?.detail ?? ""}`;
  }
}

/** @param {string | undefined} chosen */
function showChannels(chosen) {
  const bad = quality.channels.filter((channel) => !channel.ok);
  drawHead(quality.channels, chosen, choose);
  setText("head-key", "Round and blue is good. Square and orange needs attention. Tap one to see its spectrum.");
  fill(part("bad-channels"), bad.map(describe), () => bad.map((channel) => faultRow(describe(channel))));
}

function showImpedances() {
  const electrodes = quality.impedances.map(({ name, x, y, kiloOhms }) => ({
    name,
    x,
    y,
    ok: kiloOhms <= HIGH_KILO_OHMS,
    value: String(Math.round(kiloOhms)),
  }));
  const listed = electrodes.filter((electrode) => !electrode.ok || electrode.x === null);
  drawHead(electrodes, undefined, choose);
  setText("head-key", electrodes.length > 0 ? `Impedances in kΩ. Square and orange is over ${HIGH_KILO_OHMS}.` : "");
  fill(part("bad-channels"), listed, () =>
    listed.map(({ name, value, ok }) =>
      ok ? html("li", {}, `${name}: ${value} kΩ`) : faultRow(`${name}: ${value} kΩ`),
    ),
  );
}

/** @param {string} text */
const faultRow = (text) => html("li", { className: "bad" }, `⚠ ${text}`);

/** @param {import("./types.js").Channel} channel */
function describe({ name, reason }) {
  const impedance = quality.impedances.find((electrode) => electrode.name === name);
  return `${name}: ${reason}${impedance ? `; ${Math.round(impedance.kiloOhms)} kΩ when last measured` : ""}`;
}

/** @param {string} name */
function choose(name) {
  sessionStorage.setItem("channel", name);
  draw();
}

/** @param {import("./types.js").Quality} latest */
function takeQuality(latest) {
  quality = latest;
  if (!part("view-signal").hidden) {
    draw();
  }
}

remember("channel");
select("channel").addEventListener("change", draw);
on("quality", takeQuality);
on("status", (/** @type {import("./types.js").Status} */ status) => {
  const isChange = status.amplifier.state !== amplifier?.state;
  amplifier = status.amplifier;
  if (isChange) {
    takeQuality(quality);
  }
});
on("page", (page) => {
  wantTraces(page === "signal");
  if (page === "signal") {
    call("GET", "check").then(takeQuality, showError);
  }
});
