// Shows the place that a link or a search leads to, and opens the folds that would hide it.

// An anchor stands before what it names. A table's may stand before the code that makes it.
function foldAfter(anchor) {
  let next = anchor.nextElementSibling;
  if (anchor.id.startsWith("table")) {
    const tableIn = (part) => (part.matches(".book-table") ? part : part.querySelector(".book-table"));
    while (next && !tableIn(next)) next = next.nextElementSibling;
    next = next && tableIn(next);
  }
  next = next?.querySelector(":scope > .table-rest") ?? next;
  return next?.matches("details") ? next : null;
}

// Returns the place that the address names, or else a search's first match in the prose.
function findTarget() {
  if (location.hash) return document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!document.referrer.includes("/search.html")) return null;
  return document.querySelector("article .highlighted:not(.cell_input *, script *)");
}

function showTarget({ scroll }) {
  const target = findTarget();
  if (!target?.closest("article")) return;
  for (let fold = target; (fold = fold.parentElement.closest("details"));) fold.open = true;
  const named = target.matches(".book-anchor") && foldAfter(target);
  if (named) named.open = true;
  if (scroll) target.scrollIntoView();
}

window.addEventListener("hashchange", () => showTarget({ scroll: true }));
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise; // typesetting moves everything
  // After Back or a reload, the browser returns to where the reader was.
  const [visit] = performance.getEntriesByType("navigation");
  showTarget({ scroll: visit?.type === "navigate" });
});
