import {
  type Item,
  type Node,
  type RenderContext,
  type Renderers,
  ui,
} from "@tickbird/sdk";
import { SAMPLE_SECONDS, SAMPLES } from "../system/traffic.ts";

/** So that a trickle does not fill the chart. */
const LEAST_TOP = 16 * 1024;

function trafficChart({ attrs }: Item, { resources }: RenderContext): Node {
  const rate = (bytes: number): string =>
    resources.format("Traffic.rate", bytes);
  const series = ["receiving", "sending"].map((name) => {
    const values =
      `${attrs[`${name}History`] ?? ""}`.match(/\d+/g)?.map(Number) ?? [];
    return {
      label: resources.getString(`Traffic.${name}`),
      values,
      text: values.length ? rate(Number(attrs[name])) : undefined,
    };
  });
  const peak = Math.max(LEAST_TOP, ...series.flatMap(({ values }) => values));
  const max = 2 ** Math.ceil(Math.log2(peak));
  return ui.chart({
    title: resources.getString("Traffic.title"),
    text: attrs.receiving === undefined
      ? resources.getString("Traffic.measuring")
      : rate(Number(attrs.receiving) + Number(attrs.sending)),
    series,
    max,
    maxText: rate(max),
    span: SAMPLES,
    spanText: resources.format("Traffic.span", SAMPLES * SAMPLE_SECONDS / 60),
  });
}

export const InterfaceDetails: Renderers = {
  renderAdditionalInfo: (item, context) =>
    ui.stack(
      trafficChart(item, context),
      ui.section(
        context.resources.getString("Interface.routes"),
        ui.itemTable("RouteCategory", {
          category: "InterfaceCategory",
          selector: item.selector,
        }),
      ),
    ),
};
