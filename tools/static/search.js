// Gives Sphinx's search the text to quote under a result: the page's prose, with no code or TeX.
Search.htmlToText = (html, anchor) => {
  const page = new DOMParser().parseFromString(html, "text/html");
  const article = page.querySelector("article");
  const each = (selector, change) => article.querySelectorAll(selector).forEach(change);

  const controls = ".headerlink, .book-live, .book-download, .table-download, .viewcode-link";
  const code = "script, style, details.hide, .highlight:not(.cell_output *)";
  each(`${controls}, ${code}, noscript`, (part) => part.remove());
  each("span.math", (formula) => formula.replaceWith(formula.dataset.text));
  each("div.math", (equation) => equation.replaceWith(" … "));
  each("p, th, td, br, dt, summary", (block) => block.append(" "));

  const target = page.getElementById(anchor.slice(1)) ?? article;
  // What an anchor names, or the definition of a term, comes after it.
  const rest = target.matches(".book-anchor, dt") ? target.nextElementSibling.textContent : "";
  const separator = target.matches("dt") ? ": " : "";
  return `${target.textContent.trim()}${separator}${rest}`.replace(/\s+/g, " ").trim();
};
