"use strict";
// Says when a zoom is finer than the points that the page holds.

const THINNED_SHARE = 0.01; // of a curve's range in the window
const ROUNDING = 4e-7; // of single precision
const FEWEST_POINTS = 10;

function numbersOf({ dtype, bdata }) {
  const bytes = Uint8Array.from(atob(bdata), (letter) => letter.charCodeAt(0));
  return new (dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
}

function curvesOf(traces, layout) {
  const isLine = (trace) => trace.meta && trace.mode === "lines";
  return traces.filter(isLine).map((trace) => {
    const number = trace.yaxis.slice(1);
    const isLog = layout[`yaxis${number}`].type === "log";
    const [x, y] = [trace.x, trace.y].map(numbersOf);
    const slack = trace.meta.slack && numbersOf(trace.meta.slack);
    return { name: trace.meta.label, x, y: isLog ? y.map(Math.log10) : y, slack };
  });
}

// Whether the points that were left out may be far from the lines between these times.
function isThinned({ x, y, slack }, first, last) {
  let [least, greatest, lost] = [Infinity, -Infinity, 0];
  for (let n = 0; n < x.length - 1; n++) {
    if (x[n + 1] <= first || x[n] >= last) continue;
    if (Number.isNaN(slack[n])) return true; // a gap was drawn over
    lost = Math.max(lost, slack[n]);
    for (const time of [Math.max(x[n], first), Math.min(x[n + 1], last)]) {
      const value = y[n] + ((y[n + 1] - y[n]) * (time - x[n])) / (x[n + 1] - x[n]);
      if (!Number.isFinite(value)) continue;
      [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
    }
  }
  const size = Math.max(Math.abs(least), Math.abs(greatest));
  return lost > Math.max(THINNED_SHARE * (greatest - least), ROUNDING * size);
}

function isSparse({ x }, first, last) {
  const isInSight = x[0] < last && x.at(-1) > first && x.length > 3;
  return isInSight && x.filter((time) => time >= first && time <= last).length < FEWEST_POINTS;
}

function thinningNote(curves, first, last) {
  const names = (test) => [...new Set(curves.filter(test).map(({ name }) => name))].join(", ");
  const thinned = names((curve) => curve.slack && isThinned(curve, first, last));
  const sparse = names((curve) => !curve.slack && isSparse(curve, first, last));
  return [
    thinned && `Thinned at this zoom: ${thinned}. The file steps.csv has every step.`,
    sparse && `This zoom is finer than the samples of: ${sparse}.`,
  ].join(" ").trim();
}
