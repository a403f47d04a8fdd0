// Store a reader's work half a second after it changes.
//
// Jupyter's own autosave cannot do this. It slows down as a notebook grows, and it takes the start
// of a kernel for a change, which would turn a notebook that was only read into the reader's copy.
import { isNotebook, onOpen } from "./documents.js";

const DELAY = 500; // milliseconds

/** Return what the reader has typed or run. Unfolding a cell is reading, so it is left out. */
function work(context) {
  if (!isNotebook(context)) return context.model.toString();
  const cells = context.model.toJSON().cells;
  const parts = (cell) => [cell.cell_type, cell.source, cell.outputs, cell.metadata.tags];
  return JSON.stringify(cells.map(parts));
}

function keep(context, manager) {
  let stored = work(context);
  let timer = null;

  // A save stores the work as it was when the save began. What is typed meanwhile is still new.
  let beingSaved;
  context.saveState.connect((_, state) => {
    if (state === "started") beingSaved = work(context);
    if (state !== "completed") return;
    stored = beingSaved;
    if (timer) context.model.dirty = true; // so that leaving the page now would warn
  });

  // File → Reload from Disk changes the screen, but that is not the reader's work.
  const revert = context.revert.bind(context);
  context.revert = async () => {
    await revert();
    stored = work(context);
  };

  function store() {
    clearTimeout(timer);
    timer = null;
    if (context.isDisposed) return;
    if (work(context) === stored) {
      context.model.dirty = false; // or leaving the page would warn of unsaved changes
    } else if (manager.autosave) {
      context.save().catch(console.error); // Jupyter has told the reader
    }
  }

  context.model.contentChanged.connect(() => (timer ??= setTimeout(store, DELAY)));
  // A reader who turns to another tab may want the work there at once.
  document.addEventListener("visibilitychange", () => timer && store());
}

export default ({ docmanager }) => ({
  requires: [docmanager.IDocumentManager],
  activate: (app, manager) => onOpen(app, (context) => keep(context, manager)),
});
