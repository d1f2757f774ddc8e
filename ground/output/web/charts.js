"use strict";
// Draws the page's charts, and keeps those that run against time on one range in each part.

const page = JSON.parse(document.getElementById("data").textContent);
const timed = [];
const cursorTimes = new Map(); // by part of the page

function chartOptions(buttons) {
  return { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [buttons] };
}

async function drawCharts(onTimeChosen) {
  const buttons = ["zoom2d", "pan2d", "resetScale2d", "toImage"];
  for (const [number, element] of document.querySelectorAll(".chart").entries()) {
    const { data, layout, isTimed, part } = page.figures[number];
    await new Promise(setTimeout); // so that the page answers while the rest is drawn
    const curves = isTimed ? curvesOf(data, layout) : [];
    await Plotly.newPlot(element, data, layout, { ...chartOptions(buttons), doubleClick: "reset" });
    if (!isTimed) continue;
    element.cursor = element.appendChild(document.createElement("div"));
    element.cursor.className = "cursor";
    Object.assign(element, { pagePart: part, curves, whole: [...layout.xaxis.range] });
    element.note = element.insertAdjacentElement("afterend", document.createElement("p"));
    element.note.className = "thinning";
    element.on("plotly_relayout", () => shareRange(element));
    element.on("plotly_click", (event) => onTimeChosen(part, event.points[0].x));
    timed.push(element);
    moveCursor(part, cursorTimes.get(part) ?? null);
  }
}

function shareRange(source) {
  const [first, last] = source.layout.xaxis.range;
  for (const element of timed.filter(({ pagePart }) => pagePart === source.pagePart)) {
    const range = element.layout.xaxis.range;
    // `update` raises no relayout event, so this does not come round again.
    if (range[0] !== first || range[1] !== last) {
      Plotly.update(element, {}, { "xaxis.range": [first, last] });
    }
    const isZoomed = last - first < 0.99 * (element.whole[1] - element.whole[0]);
    element.note.textContent = isZoomed ? thinningNote(element.curves, first, last) : "";
  }
  moveCursor(source.pagePart, cursorTimes.get(source.pagePart) ?? null);
}

// A line at the playback's time. It is laid over the charts, since redrawing them is slow.
function moveCursor(part, time) {
  cursorTimes.set(part, time);
  for (const { cursor, layout } of timed.filter(({ pagePart }) => pagePart === part)) {
    const [first, last] = layout.xaxis.range;
    const share = (time - first) / (last - first);
    const { l: left, r: right } = layout.margin;
    cursor.hidden = time === null || !(share >= 0 && share <= 1);
    cursor.style.left = `calc(${left}px + ${share} * (100% - ${left + right}px))`;
  }
}
