// Python in a browser cannot be interrupted, so the stop button offers what does stop it.
export default ({ apputils: { Dialog, showDialog }, notebook }) => ({
  requires: [notebook.INotebookTracker],
  activate(app, tracker) {
    app.commands.commandExecuted.connect(async (_, { id }) => {
      const panel = tracker.currentWidget;
      if (id !== "notebook:interrupt-kernel" || !panel) return;
      if (![...panel.model.cells].some((cell) => cell.executionState === "running")) return;
      const { button } = await showDialog({
        title: "Restart Python to stop it?",
        body:
          "In a browser, only a restart stops a running cell. Your text and results stay, " +
          "but Python forgets its variables, so run the cells again from the top.",
        buttons: [
          Dialog.cancelButton({ label: "Keep running" }),
          Dialog.warnButton({ label: "Restart" }),
        ],
      });
      if (!button.accept) return;
      await panel.sessionContext.ready;
      await panel.sessionContext.restartKernel();
    });
  },
});
