import {
  type Item,
  type Node,
  type RenderContext,
  type Renderers,
  ui,
} from "@tickbird/sdk";
import { PROCESSES } from "./process.ts";

function render(
  { selector, attrs }: Item,
  { name, resources }: RenderContext,
): Node {
  if (name === "name") {
    return ui.link(`item.${PROCESSES}/${selector}`, `${attrs.name}`);
  }
  if (name === "command") return ui.text(`${attrs.command}`, { mono: true });
  return ui.meter(Math.min(Number(attrs.cpu) / 100, 1), {
    text: resources.format("Process.percent", attrs.cpu),
  });
}

export const ProcessRenderers: Renderers = {
  renderCell: render,
  renderField: render,
  renderName: ({ attrs }, { resources }) =>
    resources.format("Process.named", attrs.name, attrs.pid),
  renderAdditionalInfo: ({ selector }, { resources }) =>
    ui.link(
      `tree.ProcessTree/${selector}`,
      resources.getString("Process.showTree"),
    ),
  compare: (a, b) => Number(a.attrs.pid) - Number(b.attrs.pid),
};
