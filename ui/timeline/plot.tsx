import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type UPlot from "uplot";
import type { Span } from "../../plugins/sdk/timeline.ts";
import { t } from "../state/session.ts";
import { dataOf, optionsOf, type Plotted } from "./plot_options.ts";
import { stepAt, summaryOf } from "./readings.ts";
import { valueText } from "./words.ts";

interface PlotProps extends Plotted {
  /** Undefined until its bundle has come. */
  readonly library?: typeof UPlot;
  /** The time under the pointer, which all charts share. */
  readonly at?: number;
  readonly onPoint: (time: number | undefined) => void;
  readonly onChoose: (span: Span) => void;
}

function useIsDark(): boolean {
  const scheme = useMemo(() => matchMedia("(prefers-color-scheme: dark)"), []);
  const [isDark, setDark] = useState(scheme.matches);
  useEffect(() => {
    const follow = (): void => setDark(scheme.matches);
    scheme.addEventListener("change", follow);
    return () => scheme.removeEventListener("change", follow);
  }, []);
  return isDark;
}

function Canvas(props: PlotProps): JSX.Element {
  const { library: Library, chart, times, span, marks, at } = props;
  const element = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<UPlot>();
  const isDark = useIsDark();

  useEffect(() => {
    const box = element.current;
    if (!Library || !box) return;
    const { onChoose, onPoint } = props;
    const options = optionsOf(props, { box, onChoose });
    const made = new Library(options, dataOf(props), box);
    const point = ({ clientX }: PointerEvent): void => {
      const x = clientX - made.over.getBoundingClientRect().left;
      onPoint(Math.min(Math.max(made.posToVal(x, "x"), span.from), span.to));
    };
    made.over.addEventListener("pointerdown", point);
    made.over.addEventListener("pointermove", point);
    // A finger leaves as it is lifted, which is when its values can first be read.
    made.over.addEventListener("pointerleave", ({ pointerType }) => {
      if (pointerType === "mouse") onPoint(undefined);
    });
    const resizes = new ResizeObserver(() =>
      made.setSize({ width: box.clientWidth, height: box.clientHeight })
    );
    resizes.observe(box);
    setPlot(made);
    return () => {
      resizes.disconnect();
      made.destroy();
    };
  }, [Library, chart, times, span, marks, isDark]);

  const left = plot && at !== undefined &&
    plot.over.offsetLeft + plot.valToPos(at, "x");
  return (
    <div class="canvas" aria-hidden="true">
      <div ref={element} />
      {left && <div class="cursor" style={{ left: `${left}px` }} />}
    </div>
  );
}

/** One chart. Its caption has the values under the pointer, or else the span's averages and peaks. */
export function Plot(props: PlotProps): JSX.Element {
  const { chart, times, span, at } = props;
  const { title, unit, series, emptyText } = chart;
  const summaries = useMemo(
    () => series.map(({ values }) => summaryOf(values, { times, span })),
    [series, times, span],
  );
  const step = at === undefined ? undefined : stepAt(times, at);
  const isEmpty = !summaries.some(Boolean);
  return (
    <figure class="panel" aria-label={title}>
      <figcaption>
        <h2>{title}</h2>
        {!isEmpty && series.map(({ label, values }, index) => {
          const summary = summaries[index];
          const value = step === undefined ? summary?.average : values[step];
          return (
            <span key={index} class="legend">
              {label}{" "}
              <strong>
                {typeof value === "number"
                  ? valueText(value, unit)
                  : t("timeline.noRecord")}
              </strong>{" "}
              <small>
                {summary && t("timeline.peak", valueText(summary.peak, unit))}
              </small>
            </span>
          );
        })}
      </figcaption>
      <Canvas {...props} />
      {isEmpty && <p class="nothing">{emptyText ?? t("timeline.noRecord")}</p>}
    </figure>
  );
}
