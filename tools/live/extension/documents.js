// What the plugins that store a reader's work have in common.

/** Call `watch` once for each notebook or text file that is opened, when its content is there. */
export function onOpen(app, watch) {
  const watched = new WeakSet();
  const createNew = (widget, context) => {
    if (watched.has(context)) return; // a second view of the same file
    watched.add(context);
    context.ready.then(() => context.isDisposed || watch(context));
  };
  for (const viewer of ["Notebook", "Editor"]) {
    app.docRegistry.addWidgetExtension(viewer, { createNew });
  }
}

export function isNotebook(context) {
  return "cells" in context.model;
}
