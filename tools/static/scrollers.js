// Lets the keyboard reach whatever scrolls sideways: long equations, code and tables.
function reachScrollers() {
  document.querySelectorAll("article :is(div.math, span.math, pre, .highlight, .cell_output .output)")
    .forEach((box) => {
      if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    });
}

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  reachScrollers();
});
window.addEventListener("resize", reachScrollers);
document.addEventListener("toggle", reachScrollers, true);
