// The book's JupyterLite extension. JupyterLite loads this file as it loads any prebuilt extension,
// and lends its own libraries to it. Each plugin is a module in this folder, with one job.
(() => {
  const PLUGINS = [
    "autosave", "two_tabs", "address",
    "download", "text_files",
    "queue", "reveal", "stop",
  ];
  const LIBRARIES = ["apputils", "coreutils", "docmanager", "filebrowser", "notebook"];
  const folder = document.currentScript.src;
  let shared;

  async function borrow(name) {
    const [library] = Object.values(shared[`@jupyterlab/${name}`]);
    const factory = await library.get();
    return [name, factory()];
  }

  async function get() {
    const [libraries, modules] = await Promise.all([
      Promise.all(LIBRARIES.map(borrow)),
      Promise.all(PLUGINS.map((name) => import(new URL(`${name}.js`, folder)))),
    ]);
    const jupyter = Object.fromEntries(libraries);
    const plugins = modules.map((module, index) => ({
      id: `book:${PLUGINS[index]}`,
      autoStart: true,
      ...module.default(jupyter),
    }));
    return () => ({ __esModule: true, default: plugins });
  }

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB.book = { init: (scope) => (shared = scope), get };
})();
