// Each kernel's worker loads Pyodide through this file.

// Pyodide avoids a crash on iPads if it sees one, but an iPad tells its workers that it is a Mac.
// ipad.js names the worker.
if (self.name === "iPad") Object.defineProperty(navigator, "platform", { value: "iPad" });

// If its WebAssembly does not arrive, Pyodide waits for ever and reports nothing. Tell status.js.
const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...given) =>
  instantiate(...given).catch((error) => {
    postMessage("broken");
    throw error;
  });

self.loadPyodide = (options) => {
  importScripts(`${options.indexURL}pyodide.js`); // this puts Pyodide's own in place of this function
  return self.loadPyodide(options);
};
