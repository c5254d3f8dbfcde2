import {
  type Item,
  type Node,
  type ResourceStack,
  type Tone,
  ui,
} from "@tickbird/sdk";
import { SAMPLE_SECONDS } from "../category/sample.ts";
import { rateText, sizeText } from "./words.ts";

/** A history that has only begun is spread out, so that it can be read. */
const MIN_SPAN = 10;
/** The least height of a chart of traffic, so that an idle machine's noise stays small. */
const MIN_RATE = 16 * 1024;

const toneOf = (share: number): Tone | undefined =>
  share >= 0.95 ? "danger" : share >= 0.85 ? "warning" : undefined;

/** CPU, memory, disk and network. There is at least one Sample. */
export function charts(
  samples: readonly Item[],
  resources: ResourceStack,
): Node[] {
  const valuesOf = (name: string): number[] =>
    samples.map(({ attrs }) => Number(attrs[name] ?? 0));
  const now = samples.at(-1)?.attrs ?? {};
  const span = Math.max(samples.length, MIN_SPAN);
  const seconds = Number(now.uptime) - Number(samples[0]?.attrs.uptime) +
    (span - samples.length) * SAMPLE_SECONDS;
  const time = {
    span,
    spanText: resources.format("Chart.span", Math.round(seconds)),
  };
  const word = (key: string): string => resources.getString(`Chart.${key}`);
  const percent = (value: number): string =>
    resources.format("Chart.percent", value);

  function traffic(kind: string, names: readonly [string, string]): Node {
    if (now[names[0]] === undefined) {
      return ui.panel(
        word(kind),
        ui.text(word(`${kind}.absent`), { tone: "neutral" }),
      );
    }
    const peak = Math.max(MIN_RATE, ...names.flatMap(valuesOf));
    const max = 2 ** Math.ceil(Math.log2(peak));
    return ui.chart({
      title: word(kind),
      text: rateText(Number(now[names[0]]) + Number(now[names[1]]), resources),
      series: names.map((name) => ({
        label: word(name),
        values: valuesOf(name),
        text: sizeText(now[name], resources),
      })),
      max,
      maxText: rateText(max, resources),
      ...time,
    });
  }

  const total = Number(now.memoryTotal);
  const share = Number(now.memoryUsed) / total;
  // A busy moment is no reason for alarm.
  const sustained = samples.length < MIN_SPAN
    ? 0
    : Math.min(...valuesOf("cpu").slice(-MIN_SPAN));
  return [
    ui.chart({
      title: word("cpu"),
      text: percent(Number(now.cpu)),
      detail: resources.format(
        "Chart.load",
        now.load1 ?? 0,
        now.load5 ?? 0,
        now.load15 ?? 0,
      ),
      series: [{ label: word("cpu"), values: valuesOf("cpu") }],
      max: 100,
      maxText: percent(100),
      tone: sustained >= 90 ? "warning" : undefined,
      ...time,
    }),
    ui.chart({
      title: word("memory"),
      text: percent(100 * share),
      detail: resources.format(
        "Size.used",
        now.memoryUsed,
        total,
      ),
      series: [{ label: word("memory"), values: valuesOf("memoryUsed") }],
      max: total,
      maxText: sizeText(total, resources),
      tone: toneOf(share),
      ...time,
    }),
    traffic("disk", ["diskRead", "diskWritten"]),
    traffic("network", ["received", "sent"]),
  ];
}
