import {
  type Item,
  type Node,
  readSequence,
  type RenderContext,
  type Renderers,
  ui,
} from "@tickbird/sdk";
import { PARENTS } from "./device.ts";

function meter(
  percent: number,
  { text, readOnly }: { text: string; readOnly: boolean },
): Node {
  // What cannot be written to is full by design.
  const tone = readOnly
    ? "neutral"
    : percent >= 97
    ? "danger"
    : percent >= 90
    ? "warning"
    : undefined;
  return ui.meter(percent / 100, { text, tone });
}

function draw(item: Item, { name, resources }: RenderContext): Node {
  const { percent, used, size, inodes, inodesUsed, answering } = item.attrs;
  const readOnly = item.attrs.readOnly === true;
  if (name === "parents") {
    if (!item.attrs.parentCount) return "";
    return ui.row(
      ...readSequence(item, PARENTS).map((parent) =>
        ui.link(`item.DeviceCategory/${parent}`, parent)
      ),
    );
  }
  if (answering === false && name !== "inodes") {
    const badge = ui.badge(resources.getString("Meter.silent"), "danger");
    const { fault } = item.attrs;
    return fault && name === "used" ? ui.row(badge, `${fault}`) : badge;
  }
  if (name === "inodes") {
    if (!inodes) return "";
    const text = resources.format("Meter.ofFiles", inodesUsed, inodes);
    return meter(100 * Number(inodesUsed) / Number(inodes), { text, readOnly });
  }
  if (typeof percent !== "number") return "";
  const text = name === "used"
    ? resources.format("Meter.ofSize", used, size)
    : resources.format("Meter.percent", percent);
  return meter(percent, { text, readOnly });
}

export const Meters: Renderers = { renderCell: draw, renderField: draw };

export const DeviceContents: Renderers = {
  renderAdditionalInfo({ selector, attrs }, { resources }) {
    const section = (title: string, category: string): Node =>
      ui.section(
        resources.getString(title),
        ui.itemTable(category, { category: "DeviceCategory", selector }),
      );
    return ui.stack(
      ...attrs.partCount ? [section("Device.parts", "DeviceCategory")] : [],
      ...attrs.mount ? [section("Device.mounts", "MountCategory")] : [],
    );
  },
};
