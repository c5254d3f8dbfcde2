import {
  type Item,
  type Node,
  type RenderContext,
  type Renderers,
  type ResourceStack,
  ui,
} from "@tickbird/sdk";

export function sizeText(bytes: number, resources: ResourceStack): string {
  const step = bytes < 2 ** 20 ? 0 : bytes < 2 ** 30 ? 1 : 2;
  return resources.format(`Size.${step}`, bytes / 1024 ** (step + 1));
}

function render({ attrs }: Item, { name, resources }: RenderContext): Node {
  const value = attrs[name];
  switch (name) {
    case "cpu":
      return ui.meter(Math.min(Number(value) / 100, 1), {
        text: resources.format("Process.percent", value),
      });
    case "command":
      return ui.text(`${value}`, { mono: true });
    default:
      return sizeText(Number(value), resources);
  }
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
