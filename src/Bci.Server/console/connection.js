// Keeps the console connected to the service, and hands its frames to the pages.

import { BciClient, BciError, rememberedToken } from "./bci-client.js";

const RETRY_MS = 1000;

// The status comes four times a second, so this much silence means that the link is dead although it looks open.
const SILENCE_MS = 2500;
const USUAL_TOPICS = ["status", "messages", "quality", "feedback", "commands"];

/** @type {Map<string, ((data: any) => void)[]>} */
const listeners = new Map();

let client = new BciClient(location.origin, "");
let topics = USUAL_TOPICS;
let timer = 0;

/** @type {WebSocket | null} */
let socket = null;

/**
 * Listens to one of the service's topics, or to "link": "open", "lost", "locked" or "refused".
 * @param {string} topic
 * @param {(data: any) => void} listener
 */
export function on(topic, listener) {
  listeners.set(topic, [...(listeners.get(topic) ?? []), listener]);
}

/**
 * @param {string} topic
 * @param {unknown} data
 */
export function emit(topic, data) {
  for (const listener of listeners.get(topic) ?? []) {
    listener(data);
  }
}

/**
 * Calls a route. If it answers with the status, the pages get that at once.
 * @param {string} method
 * @param {string} route
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export async function call(method, route, body) {
  const answer = await client.call(method, route, body);
  if (answer.activity) {
    emit("status", answer);
  }

  return answer;
}

/**
 * @param {string} method
 * @param {string} route
 * @returns {Promise<Blob>}
 */
export async function download(method, route) {
  const response = await client.fetch(method, route);
  return response.blob();
}

/** @param {boolean} isWanted */
export function wantTraces(isWanted) {
  const wanted = isWanted ? [...USUAL_TOPICS, "traces"] : USUAL_TOPICS;
  const isChange = wanted.length !== topics.length;
  topics = wanted;
  if (isChange && socket?.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify({ topics }));
  }
}

export const isGuarding = () => localStorage.getItem("bci.guard") === "true";

/** @param {boolean} guards Whether the outputs are disarmed when this console goes. */
export function setGuarding(guards) {
  localStorage.setItem("bci.guard", String(guards));
  connect();
}

/** Connects, and from then on connects again whenever the link is lost. */
export async function connect() {
  hangUp();
  const token = rememberedToken();
  if (token === null) {
    emit("link", "locked");
    return;
  }

  client = new BciClient(location.origin, token);
  try {
    await call("GET", "status");
    listen();
  } catch (failure) {
    if (failure instanceof BciError && failure.status === 401) {
      emit("link", "refused");
    } else {
      retry();
    }
  }
}

function listen() {
  hangUp();
  const opened = client.subscribe(topics, takeFrame, isGuarding());
  socket = opened;
  timer = setTimeout(retry, SILENCE_MS);
  opened.onclose = retry;
  opened.onopen = () => {
    opened.send(JSON.stringify({ topics }));
    emit("link", "open");
  };
}

/** @param {import("./bci-client.js").Frame} frame */
function takeFrame(frame) {
  if (socket === null) {
    return;
  }

  clearTimeout(timer);
  timer = setTimeout(retry, SILENCE_MS);
  emit(frame.topic, frame.data);
}

function retry() {
  hangUp();
  emit("link", "lost");
  timer = setTimeout(connect, RETRY_MS);
}

function hangUp() {
  clearTimeout(timer);
  if (socket !== null) {
    socket.onclose = null;
    socket.close();
    socket = null;
  }
}
