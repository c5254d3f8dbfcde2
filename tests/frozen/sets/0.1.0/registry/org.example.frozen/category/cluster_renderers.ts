import { type Item, type Renderers, ui } from "@tickbird/sdk";
import { STATES } from "./cluster.ts";

const severityOf = ({ attrs }: Item): number =>
  STATES.indexOf(`${attrs.status}`);

/** Found by its default name: the Category's, and `ColumnRenderer`. */
export const ResourceCategoryColumnRenderer: Renderers = {
  renderCell({ attrs: { load, group } }, { name, resources }) {
    if (name === "where") {
      return ui.richText(resources.getString("Resource.where"), group ?? "");
    }
    if (typeof load !== "number") return "";
    return ui.meter(load, {
      text: resources.format("Resource.load", load),
      tone: load > 0.85 ? "warning" : undefined,
    });
  },
  compare: (a, b) => Number(a.attrs.load ?? 0) - Number(b.attrs.load ?? 0),
};

export const ResourceCategoryFieldRenderer: Renderers = {
  renderField: ResourceCategoryColumnRenderer.renderCell,
};

export const ResourceIconRenderer: Renderers = {
  // For a resource that is well, undefined leaves the choice to the resource file.
  renderIcon: ({ attrs }) =>
    attrs.status === "ERROR" ? "tickbird.icon.octagon-x" : undefined,
};

export const GroupNameRenderer: Renderers = {
  renderName: ({ attrs }, { resources }) =>
    resources.format("Group.name", attrs.name, attrs.NUM_RESOURCES),
};

export const ResourceGroupCategoryAdditionalInfoRenderer: Renderers = {
  renderAdditionalInfo: ({ selector }, { resources }) =>
    ui.section(
      resources.getString("Group.resources"),
      ui.itemTable("ResourceCategory", {
        category: "ResourceGroupCategory",
        selector,
      }),
    ),
};

export const WorstFirst: Renderers = {
  compare: (a, b) => severityOf(a) - severityOf(b),
};
