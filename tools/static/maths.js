// A centred equation keeps room for its number on both sides, which a phone cannot spare.
// This runs after the page has configured MathJax and before MathJax starts.
document.addEventListener("readystatechange", () => {
  if (window.MathJax && matchMedia("(max-width: 576px)").matches) {
    MathJax.chtml = { displayAlign: "left" };
  }
}, { once: true });
