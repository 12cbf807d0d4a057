// Each chart is followed by its figure as JSON, whose colours name the variables of site.css.
{
  // Plotly sizes itself to the screen. This width fits both A4 and Letter inside the margins.
  const PAPER_PX = 670;
  const CONFIG = { responsive: true, displayModeBar: false, showTips: false };
  const charts = document.getElementsByClassName("chart");

  // Plotly sets a few styles as attributes, which the security policy refuses.
  SVGElement.prototype.setAttribute = function (name, value) {
    if (name === "style") this.style.cssText = value;
    else Element.prototype.setAttribute.call(this, name, value);
  };

  const figureOf = (chart) => {
    const theme = getComputedStyle(document.documentElement);
    const paint = (colour) => colour.replace(/^var\((.+)\)$/, (_, name) => theme.getPropertyValue(name).trim());
    return JSON.parse(chart.nextElementSibling.textContent, (key, value) => {
      if (!key.endsWith("color")) return value;
      return Array.isArray(value) ? value.map(paint) : paint(value);
    });
  };

  const draw = () => {
    for (const chart of charts) {
      const { data, layout } = figureOf(chart);
      // When it resizes, Plotly fills its box, which would otherwise have no height of its own.
      if (layout.height) chart.style.height = `${layout.height}px`;
      Plotly.react(chart, data, layout, CONFIG);
    }
  };

  const resize = (size) => [...charts].forEach((chart) => Plotly.relayout(chart, size));
  document.addEventListener("theme:changed", draw);
  // A live part may bring a chart, or replace one.
  document.addEventListener("htmx:afterSettle", ({ target }) => target.querySelector(".chart") && draw());
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => target.matches?.(".chart") && Plotly.purge(target));
  addEventListener("beforeprint", () => resize({ width: PAPER_PX }));
  addEventListener("afterprint", () => resize({ width: null }));
  draw();
}
