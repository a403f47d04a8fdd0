// A line at the foot of the page says whether Python is ready, and if it fails, what to do.
(() => {
  const [RED, YELLOW, GREEN] = ["#fde0dc", "#fff3cd", "#dff3e4"];
  const RELOAD = "reload this page. Your edits are kept.";
  const NO_PROGRESS = "Python has made no progress for a minute. On a slow connection, wait.";
  // With several kernels, the first of these states that any is in is shown.
  const STATES = {
    broken: [RED, `Python failed to start. Check your connection, then ${RELOAD}`],
    crashed: [RED, `Python has crashed, perhaps for lack of memory. To go on, ${RELOAD}`],
    failed: [RED, `The libraries did not load. Check your connection, then ${RELOAD}`],
    stalled: [RED, `${NO_PROGRESS} Otherwise ${RELOAD}`],
    starting: [YELLOW, "Getting ready: starting Python (1 of 2)…"],
    loading: [YELLOW, "Getting ready: loading the libraries (2 of 2)…"],
    ready: [GREEN, "Ready: Python and the libraries are loaded."],
  };
  const PATIENCE = 60_000; // milliseconds

  const line = Object.assign(document.createElement("div"), { id: "book-status", role: "status" });
  line.style = `position: fixed; inset: auto 0 0; z-index: 100; padding: 0 8px; color: #1c2530;
    font: 14px/24px system-ui, sans-serif; text-align: center`;

  // Jupyter makes room for the line, so that it covers nothing.
  function makeRoom() {
    document.getElementById("main")?.style.setProperty("bottom", `${line.offsetHeight}px`);
    dispatchEvent(new Event("resize"));
  }
  function onAdded(changes) {
    const added = changes.flatMap((change) => [...change.addedNodes]);
    if (added.some((node) => node.id === "main")) makeRoom();
  }
  addEventListener("DOMContentLoaded", () => {
    document.body.append(line);
    new ResizeObserver(makeRoom).observe(line);
    new MutationObserver(onAdded).observe(document.body, { childList: true });
  });

  const shown = new Map(); // from each kernel to its state
  function show(kernel, state) {
    shown.set(kernel, state);
    const first = Object.keys(STATES).find((name) => [...shown.values()].includes(name));
    [line.style.background, line.textContent] = STATES[first] ?? ["", ""];
  }

  /** Show a kernel's state. One that is getting ready has stalled unless it reports again soon. */
  function report(kernel, state) {
    kernel.state = state;
    show(kernel, state);
    clearTimeout(kernel.timer);
    if (state === "starting" || state === "loading") {
      kernel.timer = setTimeout(() => show(kernel, "stalled"), PATIENCE);
    }
  }

  /** Return the state that a worker's message shows it to be in. */
  function stateAfter(message, state) {
    if (state === "broken" || state === "crashed") return state;
    if (typeof message === "string") return message; // from start.js or warm_up.py
    if (state === "starting" && message.name === "throw") return "broken";
    const fatal = /^Pyodide has (exited|suffered a fatal error)/.test(message._logMessage?.data);
    return fatal ? "crashed" : state;
  }

  // A notebook's page is getting ready before it has a kernel, and may never get one.
  const page = {};
  if (location.pathname.includes("/live/notebooks/")) report(page, "starting");

  // Each kernel is a worker.
  window.Worker = class extends Worker {
    #kernel = {};

    constructor(...options) {
      super(...options);
      const kernel = this.#kernel;
      report(kernel, "starting");
      report(page, "ended");
      this.addEventListener("message", ({ data }) => {
        report(kernel, stateAfter(data, kernel.state));
      });
      this.addEventListener("error", () => kernel.state === "starting" && report(kernel, "broken"));
    }

    terminate() {
      super.terminate();
      report(this.#kernel, "ended");
    }
  };
})();
