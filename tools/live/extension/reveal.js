// After Run All, show the first error, or else the answer. Jupyter would go to the foot.
const RUN_ALL = ["notebook:run-all-cells", "notebook:restart-run-all"];
const READER_MOVES = ["wheel", "touchmove", "pointerdown", "keydown"];

function isCode(cell) {
  return cell.model.type === "code";
}

function taggedAnswer(notebook) {
  return notebook.widgets.find((cell) => cell.model.getMetadata("tags")?.includes("answer"));
}

/** Say whether a cell shows anything. A number glued into the prose is an output that does not. */
function hasOutput(cell) {
  const outputs = cell.model.outputs?.toJSON() ?? [];
  return outputs.some((output) => !output.metadata?.scrapbook);
}

/** Return the cell with the answer. Where none has that tag, the first output stands for it. */
function answer(notebook) {
  return taggedAnswer(notebook) ?? notebook.widgets.find(hasOutput);
}

/** Scroll to a cell's output. Of a tall one, show the edge that is given: "start" or "end". */
function scroll(notebook, cell, edge) {
  const output = cell.model.outputs?.length ? cell.outputArea.node : cell.node;
  const fits = output.offsetHeight < notebook.node.offsetHeight;
  output.scrollIntoView({ block: fits ? "center" : edge });
}

/** Keep a cell's output in view, while it and those above it are drawn, until the reader moves. */
function hold(notebook, cell, edge) {
  if (notebook.mode === "command") select(notebook, cell);
  const observer = new ResizeObserver(() => cell.isDisposed || scroll(notebook, cell, edge));
  notebook.widgets.forEach((each) => observer.observe(each.node));
  const release = () => {
    observer.disconnect();
    READER_MOVES.forEach((type) => removeEventListener(type, release, true));
  };
  READER_MOVES.forEach((type) => addEventListener(type, release, true));
  return release;
}

function select(notebook, cell) {
  notebook.activeCellIndex = notebook.widgets.indexOf(cell);
  notebook.deselectAll();
}

export default ({ notebook: { INotebookTracker, NotebookActions } }) => ({
  requires: [INotebookTracker],
  activate(app, tracker) {
    let release = () => {};

    async function follow(notebook, run) {
      function onExecuted(_, { notebook: source, cell, success }) {
        if (source !== notebook) return;
        // A reader who is typing is taken away only by an error.
        if (success && (cell !== answer(notebook) || notebook.mode === "edit")) return;
        release();
        release = hold(notebook, cell, success ? "start" : "end"); // an error's message is last
      }
      NotebookActions.executed.connect(onExecuted);
      await run.catch(console.error);
      NotebookActions.executed.disconnect(onExecuted);
    }

    app.commands.commandExecuted.connect((_, { id, result }) => {
      const notebook = tracker.currentWidget?.content;
      if (!notebook || !RUN_ALL.includes(id)) return;
      follow(notebook, result);
      if (id === "notebook:run-all-cells") {
        // It has just chosen the last cell. Wait at the answer instead.
        const cell = taggedAnswer(notebook) ?? notebook.widgets.find(isCode) ?? notebook.activeCell;
        select(notebook, cell);
        notebook.scrollToItem(notebook.activeCellIndex, "center").catch(() => {});
      }
    });
  },
});
