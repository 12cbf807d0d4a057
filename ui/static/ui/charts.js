// Each chart is followed by its figure as JSON.
const charts = document.querySelectorAll(".chart");
for (const chart of charts) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  // When it resizes, Plotly fills its box, which would otherwise have no height of its own.
  if (layout.height) chart.style.height = `${layout.height}px`;
  Plotly.newPlot(chart, data, layout, { responsive: true, displayModeBar: false });
}

// Plotly sizes itself to the screen. This width fits both A4 and Letter inside the margins.
const PAPER_PX = 670;
const resize = (size) => charts.forEach((chart) => Plotly.relayout(chart, size));
addEventListener("beforeprint", () => resize({ width: PAPER_PX }));
addEventListener("afterprint", () => resize({ width: null }));
