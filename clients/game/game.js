// A game that trains its player's model and then is played with it, through the API of `bci serve` alone.
// ?trials=N sets the training trials a side, ?stars=N the stars of a game, and ?pause=S the rest between them.

import { BciClient, BciError, rememberedToken } from "../bci-client.js";
import { animate, scene } from "./field.js";

const SIDES = ["left", "right"];
const MORE_TRIALS = 5;

const settings = new URLSearchParams(location.search);
const trialsPerSide = Number(settings.get("trials") ?? 15);
const stars = Number(settings.get("stars") ?? 10);
const pauseSeconds = Number(settings.get("pause") ?? 3);
const bci = new BciClient(location.origin, rememberedToken() ?? "");

let lastTrial = 0;
let hasQuit = false;

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} text */
const say = (text) => (part("message").textContent = text);

/** @param {number} seconds */
const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** @param {import("../bci-client.js").Frame} frame */
function takeFrame({ topic, data }) {
  if (topic === "feedback") {
    scene.lean = scene.star ? data.feedback.right - data.feedback.left : 0;
  } else if (topic === "commands" && scene.star) {
    scene.flown ??= data.class;
  }
}

/**
 * Cues a trial as soon as one can begin. None can while the signal is lost or the operator has paused.
 * @param {string} side
 * @returns {Promise<number>} The trial's number.
 */
async function cue(side) {
  for (;;) {
    try {
      return (await bci.call("POST", "training/trials", { class: side })).number;
    } catch (failure) {
      const canWait = failure instanceof BciError && failure.status === 409;
      if (!canWait || (await bci.call("GET", "status")).training === null) {
        throw failure;
      }

      say(failure.message);
      await wait(1);
    }
  }
}

/**
 * @param {string} side
 * @returns {Promise<boolean>} Whether the ship has flown to the star.
 */
async function showStar(side) {
  await wait(pauseSeconds);
  lastTrial = await cue(side);
  scene.star = side;
  say(`Imagine your ${side} hand.`);
  await bci.call("GET", `training/trials/${lastTrial}/end`);

  const isCaught = scene.flown === side;
  scene.star = null;
  scene.flown = null;
  say(isCaught ? "Caught! Now relax." : "Relax.");
  return isCaught;
}

/** @param {number} wanted The trials a side that must count. */
async function collect(wanted) {
  for (;;) {
    const { kept } = (await bci.call("GET", "status")).training ?? { kept: {} };
    const missing = SIDES.flatMap((side) => Array(Math.max(0, wanted - (kept[side] ?? 0))).fill(side));
    if (missing.length === 0) {
      return;
    }

    part("score").textContent = `Training: ${missing.length} to go`;
    await showStar(missing[Math.floor(Math.random() * missing.length)]);
  }
}

/** Trains until the model is better than chance, or the player quits. */
async function train() {
  for (let wanted = trialsPerSide; ; wanted += MORE_TRIALS) {
    await collect(wanted);
    say("The ship is learning…");
    const { verdict, inUse, advice } = await bci.call("POST", "training/train");
    if (!verdict) {
      throw new Error(advice);
    }

    const figure = `It told your hands apart in ${Math.round(100 * verdict.accuracy)}% of ${verdict.trials} trials`;
    say(inUse ? `${figure}. Now play.` : `${figure}, which could be luck. A few more.`);
    await wait(pauseSeconds);
    if (inUse) {
      return;
    }
  }
}

async function play() {
  await bci.call("POST", "arm");
  let caught = 0;
  for (let star = 1; star <= stars; star++) {
    caught += Number(await showStar(SIDES[Math.floor(Math.random() * SIDES.length)]));
    part("score").textContent = `Caught ${caught} of ${star}`;
  }

  say(`Game over: you caught ${caught} of ${stars}. Guessing would catch about half.`);
}

async function run() {
  // Cued control gives one command a star, which suits most people better than commands at any time.
  await bci.call("POST", "training", { classes: SIDES, control: "cued" });
  const socket = bci.subscribe(["feedback", "commands"], takeFrame, true);
  const leave = () => bci.call("POST", "stop").catch(() => {});
  try {
    await train();
    await play();
  } finally {
    scene.star = null;
    await leave();
    socket.close();
  }
}

/** @param {boolean} isRunning */
function showButtons(isRunning) {
  part("start").hidden = isRunning;
  part("discard").hidden = !isRunning;
  part("quit").hidden = !isRunning;
}

/** @param {unknown} failure */
function explain(failure) {
  const isLocked = failure instanceof BciError && failure.status === 401;
  const reason = failure instanceof Error ? failure.message : String(failure);
  say(isLocked ? "Open the console by its link first, and then this page." : reason);
}

function discard() {
  if (lastTrial > 0) {
    bci.call("POST", `training/trials/${lastTrial}/discard`).then(() => say("That one does not count."), explain);
  }
}

part("start").addEventListener("click", async () => {
  hasQuit = false;
  showButtons(true);
  await run().catch((failure) => (hasQuit ? say("You have quit. The trials are kept.") : explain(failure)));
  lastTrial = 0;
  showButtons(false);
});
part("quit").addEventListener("click", () => {
  hasQuit = true;
  bci.call("POST", "stop").catch(explain);
});
part("discard").addEventListener("click", discard);
addEventListener("keydown", (event) => event.key.toLowerCase() === "d" && discard());

const context = /** @type {HTMLCanvasElement} */ (part("field")).getContext("2d");
if (context) {
  animate(context);
}
