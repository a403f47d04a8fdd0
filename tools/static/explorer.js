// Draws each explorer from its Vega-Lite description. Every number in it came from relcore.
document.querySelectorAll(".explorer").forEach(async (figure) => {
  const part = (name) => figure.querySelector(`.explorer-${name}`);
  // The read-out replaces the chart's title: it wraps on a phone, and is announced.
  const { title, ...spec } = JSON.parse(figure.querySelector("script").textContent);
  const { view } = await vegaEmbed(
    part("chart"),
    { ...spec, width: part("chart").clientWidth, autosize: { type: "fit-x", contains: "padding" } },
    { mode: "vega-lite", renderer: "svg", actions: false, bind: part("sliders") },
  );
  new ResizeObserver(() =>
    requestAnimationFrame(() => view.width(part("chart").clientWidth).resize().runAsync()),
  ).observe(part("chart"));

  const sliders = [...figure.querySelectorAll("input")];
  for (const slider of sliders) {
    slider.nextElementSibling.replaceWith(document.createElement("b"));
    slider.autocomplete = "off"; // or Back would restore the thumb, and tell the chart nothing
  }

  const describe = () => {
    part("readout").textContent = view.signal("readouts")[view.signal("state")];
    sliders.forEach((slider, i) => {
      const value = spec.usermeta.values[i][slider.value];
      slider.setAttribute("aria-valuetext", value);
      slider.nextElementSibling.textContent = value;
    });
  };
  view.addSignalListener("state", describe);
  describe();
});
