// On a narrow screen the theme shows its menus over the page. Following a link closes them.
document.addEventListener("click", (event) => {
  event.target.closest?.("a[href]")?.closest("dialog")?.close();
});
