// Keeps the labels of a table's rows in view while the table scrolls sideways.
const LABELS_SHARE = 0.6; // of the width in view, at most

// The labels are the first columns: as many as it takes to tell the rows apart, if they fit.
function countLabels(table, room) {
  const rows = [...table.tBodies[0].rows]
    .map((row) => [...row.cells].map((cell) => cell.textContent))
    .filter(([first]) => first !== "⋮");
  const tellApart = (count) => new Set(rows.map((row) => `${row.slice(0, count)}`)).size === rows.length;
  const widths = [...table.rows[0].cells].map((cell) => cell.offsetWidth);
  const fit = (count) => widths.slice(0, count).reduce((a, b) => a + b) <= room;
  let count = 1;
  while (count < widths.length && !tellApart(count) && fit(count + 1)) count += 1;
  return count;
}

function pinLabels(table) {
  const box = table.parentElement;
  box.classList.toggle("table-wide", table.offsetWidth > box.offsetWidth + 1);
  const count = countLabels(table, LABELS_SHARE * box.clientWidth);
  const widths = [...table.rows[0].cells].map((cell) => cell.getBoundingClientRect().width);
  for (const row of table.rows) {
    let left = -1; // over the table's own border, or what scrolls past would show there
    [...row.cells].forEach((cell, column) => {
      cell.classList.toggle("table-label", column < count);
      cell.classList.toggle("table-last-label", column === count - 1);
      cell.style.left = column < count ? `${left}px` : "";
      left += widths[column];
    });
  }
}

// A table's size changes as its mathematics is typeset, its fold opens or the window turns.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll(".table-scroll > table, article table.table")) {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => pinLabels(table)));
    observer.observe(table);
    observer.observe(table.parentElement);
  }
});
