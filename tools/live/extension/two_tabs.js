// When two tabs change one file, keep both versions: the later tab goes on under a new name.
//
// Jupyter would ask which version to lose. Its question would open while the reader is typing, and
// the next space or Enter would answer "Overwrite".
import { isNotebook, onOpen } from "./documents.js";

/** Return when a stored file last changed, or null if there is no such file. */
function lastChange(contents, path) {
  return contents.get(path, { content: false }).then((file) => file.last_modified, () => null);
}

/** Return the first unused one of "mine-copy1.ipynb", "mine-copy2.ipynb" and so on. */
async function unusedPath(contents, path) {
  const [, stem, ending] = path.match(/^(.*?)(?:-copy\d+)?(\.\w+)?$/);
  for (let number = 1; ; number++) {
    const copy = `${stem}-copy${number}${ending ?? ""}`;
    if (!(await lastChange(contents, copy))) return copy;
  }
}

/** Store what is on screen under a new name, and have this tab go on with that file. */
async function becomeCopy(contents, context) {
  const content = isNotebook(context)
    ? { type: "notebook", format: "json", content: context.model.toJSON() }
    : { type: "file", format: "text", content: context.model.toString() };
  const copy = await contents.save(await unusedPath(contents, context.path), content);
  // Only this tab hears the signal, so for this tab alone the file has been renamed.
  contents.fileChanged.emit({ type: "rename", oldValue: { path: context.path }, newValue: copy });
}

// Saves and renames take turns, in this tab and among tabs. A site without HTTPS is given no locks.
let queue = Promise.resolve();
function inTurn(task) {
  const locked = () => navigator.locks?.request("book-save", task) ?? task();
  queue = queue.then(locked, locked);
  return queue;
}

function guard(context, contents, Notification) {
  const save = context.save.bind(context);

  async function saveOrCopy() {
    if ((await lastChange(contents, context.path)) !== context.contentsModel.last_modified) {
      await becomeCopy(contents, context);
      const news = "This file changed in another tab. To keep both versions, this tab is now";
      Notification.warning(`${news} ${context.path}.`, { autoClose: false });
    }
    await save();
  }

  context.save = () => inTurn(saveOrCopy);
}

export default ({ apputils }) => ({
  activate(app) {
    const { contents } = app.serviceManager;
    onOpen(app, (context) => guard(context, contents, apputils.Notification));
    // A rename reads the file and later deletes it, and with it anything saved in between.
    const rename = contents.rename.bind(contents);
    contents.rename = (...paths) => inTurn(() => rename(...paths));
  },
});
