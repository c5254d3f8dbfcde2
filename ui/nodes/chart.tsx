import type { JSX } from "preact";
import { useId } from "preact/hooks";
import type { Chart as Model } from "../../plugins/sdk/node.ts";

/** The plot is 100 units each way, and is stretched to its box. */
const SIZE = 100;

function Line(
  { values, chart: { span, max } }: { values: readonly number[]; chart: Model },
): JSX.Element | null {
  const id = useId();
  const shown = values.slice(-span);
  if (shown.length === 0) return null;
  const xOf = (index: number): string =>
    (SIZE * (span - shown.length + index) / (span - 1)).toFixed(2);
  const yOf = (value: number): string =>
    (SIZE * (1 - Math.min(Math.max(value / max, 0), 1))).toFixed(2);
  // The first point comes twice, so that a lone value is a dot.
  const points = shown.map((value, index) => `${xOf(index)},${yOf(value)}`);
  const line = `M${points[0]}L${points.join("L")}`;
  return (
    <g class="series">
      <linearGradient id={id} x2="0" y2="1">
        <stop offset="0" stop-color="currentColor" stop-opacity="0.28" />
        <stop offset="1" stop-color="currentColor" stop-opacity="0.04" />
      </linearGradient>
      <path d={`${line}V${SIZE}H${xOf(0)}Z`} fill={`url(#${id})`} />
      <path class="line" d={line} />
      <path class="line now" d={`M${points.at(-1)}h0`} />
    </g>
  );
}

/** The words carry the reading, so the plot is hidden from those who cannot see it. */
export function Chart({ chart }: { chart: Model }): JSX.Element {
  const { title, text, detail, series, maxText, spanText, tone } = chart;
  return (
    <figure class="panel chart" data-tone={tone ?? "accent"} aria-label={title}>
      <figcaption>
        <span>{title}</span>
        <strong>{text}</strong>
        <small>
          {detail}
          {series.map(({ label, text }, index) =>
            text !== undefined && (
              <span key={index} class="series legend">
                {`${label} ${text}`}
              </span>
            )
          )}
        </small>
      </figcaption>
      <div class="plot" aria-hidden="true">
        <small>{maxText}</small>
        <svg viewBox={`0 0 ${SIZE} ${SIZE}`} preserveAspectRatio="none">
          <path class="rules" d="M0,0H100M0,50H100M0,100H100" />
          {series.map(({ values }, index) => (
            <Line key={index} values={values} chart={chart} />
          ))}
        </svg>
        <small>{spanText}</small>
      </div>
    </figure>
  );
}
