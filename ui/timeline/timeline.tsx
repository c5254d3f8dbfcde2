import type { JSX } from "preact";
import { useEffect, useId, useMemo, useState } from "preact/hooks";
import type UPlot from "uplot";
import type { DrawnTimeline } from "../../host/shared/messages/drawn.ts";
import type { Span } from "../../plugins/sdk/timeline.ts";
import { Notice } from "../nodes/states.tsx";
import { t } from "../state/session.ts";
import { Controls } from "./controls.tsx";
import { Marks } from "./marks.tsx";
import { Plot } from "./plot.tsx";
import { stepAt, stepped } from "./readings.ts";
import { isOutdated, lengthOf, scaled, shifted, showSpan } from "./spans.ts";
import { spanText, valueText } from "./words.ts";

/** A mark within this share of the span from the pointer is named. */
const NEAR = 1 / 150;
const STEPS_BY_KEY: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -12,
  PageDown: 12,
  Home: -Infinity,
  End: Infinity,
};

/** The address is worked out here, so that the bundler leaves uPlot out of the app. */
function useLibrary(): { library?: typeof UPlot; hasFailed?: boolean } {
  const [state, setState] = useState<ReturnType<typeof useLibrary>>({});
  useEffect(() => {
    import(new URL("uplot.js", import.meta.url).href).then(
      (module) => setState({ library: module.default }),
      () => setState({ hasFailed: true }),
    );
  }, []);
  return state;
}

function stepSpan({ times }: DrawnTimeline, at: number): Span {
  const step = stepAt(times, at);
  return { from: times[step] ?? at, to: step < 0 ? at : times[step + 1] ?? at };
}

/** Everything at one time, for those who cannot see the captions change. */
function spoken(node: DrawnTimeline, at: number): string {
  const step = stepAt(node.times, at);
  const values = node.charts.flatMap(({ title, unit, series }) =>
    series.map(({ label, values: { [step]: value } }) =>
      `${title}, ${label}: ${
        typeof value === "number"
          ? valueText(value, unit)
          : t("timeline.noRecord")
      }`
    )
  );
  return [spanText(stepSpan(node, at)), ...values].join(". ");
}

export function Timeline({ node }: { node: DrawnTimeline }): JSX.Element {
  const { span, times, charts, links } = node;
  const marks = useMemo(() => node.marks ?? [], [node.marks]);
  const { library, hasFailed } = useLibrary();
  const [pointed, setPointed] = useState<number>();
  const [speech, setSpeech] = useState("");
  const hint = useId();
  const at = pointed !== undefined && pointed >= span.from && pointed <= span.to
    ? pointed
    : undefined;
  // The browser's clock may be behind the server's.
  const latest = (): number =>
    span.name ? span.to : Math.max(span.to, Date.now());
  const zoom = (factor: number): void =>
    showSpan(scaled(span, { factor, around: at }), latest());

  function onKeyDown(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    const by = STEPS_BY_KEY[key];
    if (by) {
      const next = stepped(at ?? (by < 0 ? span.to : span.from - 1), {
        times,
        span,
        by,
      });
      setPointed(next);
      setSpeech(next === undefined ? "" : spoken(node, next));
    } else if (key === "+" || key === "=") zoom(0.5);
    else if (key === "-") zoom(2);
    else if (key === "Escape") setPointed(undefined);
    else return;
    event.preventDefault();
  }

  const shown = at === undefined ? span : stepSpan(node, at);
  const near = at === undefined
    ? []
    : marks.filter(({ time }) => Math.abs(time - at) <= lengthOf(span) * NEAR);
  const list = useMemo(() => <Marks marks={marks} />, [marks]);
  return (
    <div class="timeline">
      <Controls
        span={span}
        links={links}
        onShift={(share) => showSpan(shifted(span, share), latest())}
        onZoom={zoom}
      />
      {hasFailed && <Notice tone="danger">{t("timeline.unloaded")}</Notice>}
      <p class="readout">
        <strong>{spanText(shown)}</strong>
        <span>
          {at === undefined
            ? times.length > 0 && t("timeline.average")
            : [...new Set(near.map(({ label }) => label))].join(" · ")}
        </span>
      </p>
      <div
        class={isOutdated(span) ? "plots stale" : "plots"}
        role="application"
        tabIndex={0}
        aria-label={t("timeline.charts")}
        aria-describedby={hint}
        onKeyDown={onKeyDown}
      >
        {charts.map((chart, index) => (
          <Plot
            key={index}
            {...{ library, chart, times, span, marks, at }}
            onPoint={setPointed}
            onChoose={showSpan}
          />
        ))}
      </div>
      <p class="unseen" aria-live="polite">{speech}</p>
      <small id={hint}>{t("timeline.hint")}</small>
      {list}
    </div>
  );
}
