// Shows the place that a link or a search leads to, and opens the folds that would hide it.
function reveal(target) {
  for (let fold = target; (fold = fold.parentElement.closest("details"));) fold.open = true;
  target.scrollIntoView();
}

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

function showTarget() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!target?.closest("article")) return;
  const fold = target.matches(".book-anchor") && foldAfter(target);
  if (fold) fold.open = true;
  reveal(target);
}

window.addEventListener("hashchange", showTarget);
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise; // typesetting moves everything
  const match = document.querySelector("article .highlighted:not(.cell_input *, script *)");
  const [visit] = performance.getEntriesByType("navigation");
  if (visit?.type === "back_forward") return; // the browser goes back to where the reader was
  if (location.hash) showTarget();
  else if (match && document.referrer.includes("/search.html")) reveal(match);
});
