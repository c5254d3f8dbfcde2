// Taking and printing figures.

/** Long enough for Tickbird to give back what a burst of work took. */
export const REST_MS = 3000;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** For each console, the median of one key over its trials. */
export const medians = (taken, key) =>
  Object.fromEntries(
    Object.entries(taken).map(([name, rows]) => [
      name,
      median(rows.map((row) => row[key])),
    ]),
  );

export const sum = (rows, key) =>
  rows.reduce((total, row) => total + row[key], 0);

export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export const figure = (value, unit = "") =>
  `${value.toLocaleString("en", { maximumSignificantDigits: 3 })}${unit}`;

export const report = (measure, ...figures) =>
  console.log(`${measure.padEnd(48)} ${figures.join(", ")}`);

/** Prints our figure beside another, and the ratio of theirs to ours. */
export function compare(measure, unit, { tickbird, cockpit }) {
  report(
    measure,
    `Tickbird ${figure(tickbird, unit)}`,
    `Cockpit ${figure(cockpit, unit)}`,
    figure(cockpit / tickbird, "x"),
  );
}
