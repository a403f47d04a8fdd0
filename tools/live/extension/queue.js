// Keep a Run that is pressed before the notebook has its kernel. Jupyter would drop it.
export default ({ notebook }) => ({
  provides: notebook.INotebookCellExecutor,
  activate: () => ({
    async runCell(options) {
      const { cell, sessionContext } = options;
      if (cell.model.type === "code" && sessionContext) {
        cell.model.executionState = "running"; // shows [*]
        await sessionContext.ready;
        cell.model.executionState = "idle";
      }
      try {
        return await notebook.runCell(options);
      } catch (error) {
        // After an error the kernel drops the cells that wait, and their [*] would stay for ever.
        for (const waiting of options.notebook.cells) {
          if (waiting.type === "code") waiting.executionState = "idle";
        }
        throw error;
      }
    },
  }),
});
