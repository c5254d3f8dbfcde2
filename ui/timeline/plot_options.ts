// How uPlot draws one chart of a timeline.
import type UPlot from "uplot";
import type {
  Span,
  TimelineChart,
  TimelineMark,
} from "../../plugins/sdk/timeline.ts";
import { summaryOf } from "./readings.ts";
import { tickText, valueText } from "./words.ts";

/** The style sheet gives the legend the same colours and dashes. */
const INKS = ["accent", "second", "warning"];
const DASHES = [[], [5, 3], [2, 3]];
/** A shorter drag is a click. */
const MIN_DRAG_PX = 6;

export interface Plotted {
  readonly chart: TimelineChart;
  readonly times: readonly number[];
  readonly span: Span;
  readonly marks: readonly TimelineMark[];
}

/** Each step is a level line from its start to its end, because its value is an average over that time. */
export function dataOf({ chart, times }: Plotted): UPlot.AlignedData {
  return [
    times.slice(1).flatMap((end, step) => [times[step] ?? end, end]),
    ...chart.series.map(({ values }) => values.flatMap((one) => [one, one])),
  ];
}

/** A round value at or above the highest in view. */
function topOf({ chart: { max, unit, series }, times, span }: Plotted): number {
  if (max) return max;
  const peak = Math.max(
    ...series.map(({ values }) =>
      summaryOf(values, { times, span })?.peak ?? 0
    ),
  );
  if (unit.startsWith("bytes")) {
    return 2 ** Math.ceil(Math.log2(Math.max(peak, 1024)));
  }
  const power = 10 ** Math.floor(Math.log10(peak > 0 ? peak : 1));
  return power * ([1, 2, 5].find((times) => times * power >= peak) ?? 10);
}

/** A canvas knows no CSS variables, so an element resolves them. */
function inksOf(element: HTMLElement): (name: string) => string {
  const known = new Map<string, string>();
  return (name) => {
    if (!known.has(name)) {
      element.style.color = `var(--${name === "neutral" ? "muted" : name})`;
      known.set(name, getComputedStyle(element).color);
    }
    return known.get(name) ?? "";
  };
}

function drawMarks(
  plot: UPlot,
  { marks, ink }: Pick<Plotted, "marks"> & { ink: (name: string) => string },
): void {
  const { ctx: canvas, bbox: { left, top, width, height } } = plot;
  const [pixel, axis] = [devicePixelRatio, top + height];
  canvas.save();
  for (const { time, tone = "accent" } of marks) {
    const x = plot.valToPos(time, "x", true);
    if (x < left || x > left + width) continue;
    canvas.fillStyle = ink(tone);
    canvas.globalAlpha = 0.3;
    canvas.fillRect(x - pixel / 2, top, pixel, height);
    canvas.globalAlpha = 1;
    canvas.beginPath();
    canvas.moveTo(x, axis);
    canvas.lineTo(x + 4 * pixel, axis + 7 * pixel);
    canvas.lineTo(x - 4 * pixel, axis + 7 * pixel);
    canvas.fill();
  }
  canvas.restore();
}

export function optionsOf(
  plotted: Plotted,
  { box, onChoose }: { box: HTMLElement; onChoose: (span: Span) => void },
): UPlot.Options {
  const { chart, span, marks } = plotted;
  const ink = inksOf(box);
  const top = topOf(plotted);
  const hasValues = chart.series.some(({ values }) =>
    summaryOf(values, plotted)
  );
  const axis = {
    stroke: ink("muted"),
    font: `11px ${getComputedStyle(box).fontFamily}`,
    grid: { stroke: ink("line"), width: 1 },
    ticks: { show: false },
  };
  return {
    width: box.clientWidth,
    height: box.clientHeight,
    ms: 1,
    padding: [8, 18, 0, 0],
    legend: { show: false },
    cursor: {
      x: false,
      y: false,
      points: { show: false },
      drag: { x: true, y: false, setScale: false, dist: MIN_DRAG_PX },
    },
    scales: { x: { range: [span.from, span.to] }, y: { range: [0, top] } },
    axes: [{
      ...axis,
      size: 26,
      gap: 10,
      space: 60,
      values: (_plot, ticks, _axis, _space, step) =>
        ticks.map((time) => tickText(time, step)),
    }, {
      ...axis,
      size: 76,
      splits: hasValues ? [0, top / 2, top] : [],
      values: (_, ticks) => ticks.map((value) => valueText(value, chart.unit)),
    }],
    series: [
      {},
      ...chart.series.map((_, at) => {
        const stroke = ink(INKS[at] ?? "accent");
        return {
          stroke,
          fill: stroke.replace(")", ", 0.1)"),
          width: 1.5,
          dash: DASHES[at]?.map((length) => length * devicePixelRatio),
          points: { show: false },
        };
      }),
    ],
    hooks: {
      draw: [(plot) => drawMarks(plot, { marks, ink })],
      setSelect: [(plot) => {
        const { left, width } = plot.select;
        if (width < MIN_DRAG_PX) return;
        const timeAt = (x: number): number => plot.posToVal(x, "x");
        onChoose({ from: timeAt(left), to: timeAt(left + width) });
      }],
    },
  };
}
