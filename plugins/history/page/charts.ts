import type { ResourceStack, TimelineChart } from "@tickbird/sdk";
import type { Measure } from "../sysstat/sadf.ts";
import type { Steps } from "./steps.ts";

export function chartsOf(
  { readings }: Steps,
  resources: ResourceStack,
): TimelineChart[] {
  function chart(
    name: string,
    { unit, measures }: { unit: TimelineChart["unit"]; measures: Measure[] },
  ): TimelineChart {
    const precision = unit === "percent" ? 100 : 1;
    const why = readings.length > 0 ? `Chart.${name}.absent` : "Chart.empty";
    return {
      title: resources.getString(`Chart.${name}`),
      unit,
      series: measures.map((measure) => ({
        label: resources.getString(`Series.${measure}`),
        values: readings.map(({ [measure]: value } = { from: 0, to: 0 }) =>
          value === undefined ? null : Math.round(value * precision) / precision
        ),
      })),
      emptyText: resources.getString([why, "Chart.empty"]),
    };
  }
  const memory = Math.max(0, ...readings.map((one) => one?.memoryTotal ?? 0));
  return [
    {
      ...chart("cpu", { unit: "percent", measures: ["busy", "waiting"] }),
      max: 100,
    },
    {
      ...chart("memory", { unit: "bytes", measures: ["memoryUsed"] }),
      max: memory || undefined,
    },
    chart("disk", { unit: "bytesPerSecond", measures: ["read", "written"] }),
    chart("network", {
      unit: "bytesPerSecond",
      measures: ["received", "sent"],
    }),
  ];
}
