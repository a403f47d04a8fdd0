// Keep a file's new name in the page's address and title, so that a reload opens that file.
import { onOpen } from "./documents.js";

const address = new URL(location.href);

function showName({ path }) {
  address.searchParams.set("path", path);
  history.replaceState(history.state, "", address);
  const title = document.querySelector("#jp-title h1");
  if (title) title.textContent = path.split("/").pop().replace(/\.ipynb$/, "");
}

export default ({ coreutils: { PageConfig } }) => ({
  activate(app) {
    // The other pages hold many files, or none.
    if (!["notebooks", "edit"].includes(PageConfig.getOption("notebookPage"))) return;
    onOpen(app, (context) => context.pathChanged.connect(showName));
    // File → Rename ends by setting an address that only a Jupyter server could answer.
    app.commands.commandExecuted.connect((_, { id, result }) => {
      if (id !== "application:rename") return;
      result.finally(() => showName(app.shell.currentWidget.context));
    });
  },
});
