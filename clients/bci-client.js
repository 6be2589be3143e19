// A client of `bci serve` for browsers. The console and the example game both use it.

/**
 * @typedef {object} Frame
 * @property {string} topic
 * @property {number} sequence Rises by one in each topic, so a jump shows lost frames.
 * @property {number} time When its content arose, in Unix seconds on the service's machine.
 * @property {any} data
 */

/** The service has refused a request, or could not be reached. The message can be shown as it is. */
export class BciError extends Error {
  /**
   * @param {string} message
   * @param {number} status The HTTP status; 0 if nothing answered.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export class BciClient {
  #address;
  #token;

  /**
   * @param {string} address Such as http://127.0.0.1:8750. A page of another origin must be in service.origins.
   * @param {string} token
   */
  constructor(address, token) {
    this.#address = address;
    this.#token = token;
  }

  /**
   * Calls a route and gives its JSON.
   * @param {string} method
   * @param {string} route Without "/api/".
   * @param {object} [body]
   * @returns {Promise<any>}
   */
  async call(method, route, body) {
    const response = await this.fetch(method, route, body);
    return response.json();
  }

  /**
   * Calls a route that gives something other than JSON.
   * @param {string} method
   * @param {string} route
   * @param {object} [body]
   * @returns {Promise<Response>}
   */
  async fetch(method, route, body) {
    const headers = { Authorization: `Bearer ${this.#token}`, "Content-Type": "application/json" };
    let response;
    try {
      response = await fetch(`${this.#address}/api/${route}`, { method, headers, body: JSON.stringify(body) });
    } catch {
      throw new BciError("The service does not answer.", 0);
    }

    if (!response.ok) {
      const refusal = await response.json().catch(() => ({ error: `The service answered ${response.status}.` }));
      throw new BciError(refusal.error, response.status);
    }

    return response;
  }

  /**
   * Opens the WebSocket.
   * @param {string[]} topics
   * @param {(frame: Frame) => void} onFrame
   * @param {boolean} disarmOnClose Whether the outputs are disarmed when this socket goes.
   * @returns {WebSocket}
   */
  subscribe(topics, onFrame, disarmOnClose) {
    const url = `${this.#address.replace(/^http/, "ws")}/api/ws?topics=${topics}&disarmOnClose=${disarmOnClose}`;

    // A browser cannot set a header here, and an address gets logged, so the token goes as a subprotocol.
    const encoded = btoa(this.#token).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
    const socket = new WebSocket(url, ["bci", `bci.token.${encoded}`]);
    socket.addEventListener("message", (event) => onFrame(JSON.parse(event.data)));
    return socket;
  }
}

/**
 * Takes the token out of the link that `bci` prints, and remembers it for this origin. The link may name a
 * page too, as in #token=...&page=signal.
 * @returns {string | null} Null if this browser has never been given one.
 */
export function rememberedToken() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (link.get("token")) {
    rememberToken(link.get("token"));
    const page = link.has("page") ? `#${link.get("page")}` : "";
    history.replaceState(null, "", location.pathname + location.search + page);
  }

  return localStorage.getItem("bci.token");
}

/** @param {string | null} token Null forgets it. */
export function rememberToken(token) {
  if (token === null) {
    localStorage.removeItem("bci.token");
  } else {
    localStorage.setItem("bci.token", token);
  }
}
