// A site that was built without its address tells each notebook where it is, as it is downloaded.
const UNPUBLISHED = "http://127.0.0.1:8000/";
document.addEventListener("click", async (event) => {
  const link = event.target.closest?.('a[href*="_sources/"][href$=".ipynb"]');
  if (!link || !link.protocol.startsWith("http")) return;
  event.preventDefault();
  const site = link.href.slice(0, link.href.lastIndexOf("_sources/"));
  const text = (await (await fetch(link.href)).text()).replaceAll(UNPUBLISHED, site);
  Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" })),
    download: link.pathname.split("/").pop(),
  }).click();
});
