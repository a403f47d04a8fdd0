// Each kernel's worker loads Pyodide through this file.

// Pyodide avoids a crash on iPads if it sees one, but an iPad tells its workers that it is a Mac.
// ipad.js names the worker.
if (self.name === "iPad") Object.defineProperty(navigator, "platform", { value: "iPad" });

// If one of its files is missing or spoilt, Pyodide can wait for ever. So tell status.js.
function reportingFailure(load) {
  return (...given) => {
    const loading = load(...given);
    const broken = () => postMessage("broken");
    loading.then((result) => result.ok === false && broken(), broken);
    return loading;
  };
}

self.loadPyodide = async (options) => {
  const [download, compile] = [self.fetch, WebAssembly.instantiateStreaming];
  self.fetch = reportingFailure(download);
  WebAssembly.instantiateStreaming = reportingFailure(compile);
  importScripts(`${options.indexURL}pyodide.js`); // it replaces this function with Pyodide's own
  const pyodide = await self.loadPyodide(options);
  [self.fetch, WebAssembly.instantiateStreaming] = [download, compile];
  return pyodide;
};
