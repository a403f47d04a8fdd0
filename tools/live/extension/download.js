// File → Download, and Download in the list of files. A notebook is made fit to run in Jupyter.
import { isNotebook } from "./documents.js";

/** Return a notebook as a chapter's page offers it: with an install cell, and links to the site. */
function forJupyter(notebook, site, { install, unpublished, notice, metadata }) {
  const cells = notebook.cells.map((cell) => {
    if (cell.cell_type !== "markdown") return cell;
    const source = [cell.source].flat().join("")
      .replace(notice, "") // it is about the browser
      .replace(/\]\(\.\.\/\.\.\/\S+ "Opens (\S+)"\)/g, (_, page) => `](${site}${page})`);
    return { ...cell, source };
  });
  if (!cells.some((cell) => cell.id === install.id)) {
    cells.unshift({ ...install, source: install.source.replace(unpublished, site) });
  }
  // Cells have names from version 4.5 of the format.
  cells.forEach((cell) => (cell.id ??= Math.random().toString(36).slice(2)));
  const version = { nbformat_minor: Math.max(notebook.nbformat_minor, 5) };
  return { ...notebook, ...version, cells, metadata: { ...notebook.metadata, ...metadata } };
}

export default ({ apputils, coreutils: { PageConfig }, docmanager, filebrowser }) => ({
  requires: [docmanager.IDocumentManager],
  optional: [apputils.ICommandPalette, filebrowser.IFileBrowserFactory],
  activate(app, manager, palette, browsers) {
    const { contents } = app.serviceManager;
    const settings = JSON.parse(PageConfig.getOption("litePluginSettings"))["book:download"];
    const site = new URL("..", new URL(PageConfig.getBaseUrl(), location.href)).href;

    /** Return the address of what is on screen if the file is open, else of what is stored. */
    async function address(path) {
      const context = manager.findWidget(path, null)?.context;
      const open = context && isNotebook(context);
      if (!open && !path.endsWith(".ipynb")) {
        if (context?.model.dirty) await context.save();
        return contents.getDownloadUrl(context?.path ?? path);
      }
      const notebook = open
        ? context.model.toJSON()
        : (await contents.get(path, { content: true })).content;
      const text = JSON.stringify(forJupyter(notebook, site, settings), null, 1);
      return URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    }

    async function download(path) {
      try {
        const link = { href: await address(path), download: path.split("/").pop() };
        Object.assign(document.createElement("a"), link).click();
      } catch (error) {
        await apputils.showErrorMessage(`${path} could not be downloaded`, error);
      }
    }

    function current() {
      const widget = app.shell.currentWidget;
      return widget && manager.contextForWidget(widget);
    }

    app.commands.addCommand("docmanager:download", {
      label: "Download",
      isEnabled: () => Boolean(current()),
      execute: () => download(current().path),
    });
    palette?.addItem({ command: "docmanager:download", category: "File Operations" });

    app.commands.addCommand("filebrowser:download", {
      label: "Download",
      async execute() {
        for (const item of browsers?.tracker.currentWidget?.selectedItems() ?? []) {
          if (item.type !== "directory") await download(item.path);
        }
      },
    });
  },
});
