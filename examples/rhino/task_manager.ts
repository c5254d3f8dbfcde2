// The classes that TaskManagerP.properties names. See them with `--product tickbird.example`.
import { type TaskManagerExtension, ui } from "@tickbird/sdk";
import { EXAMPLES } from "./category/rhino_example.ts";

/** A group shows its resources, an example opens a Task, and the cluster only folds. */
const equipment = ui.treeView("Equipment", {
  root: "savanna",
  categories: {
    ClusterCategory: { onSelect: "nothing", onActivate: "toggle" },
    ResourceGroupCategory: {
      onSelect: { renderer: "ResourceGroupCategoryAdditionalInfoRenderer" },
    },
    [EXAMPLES]: { onActivate: { open: "task.SetAccessTask/{selector}" } },
  },
});

export const StatusPage: TaskManagerExtension = {
  async renderPage({ categories, resources }) {
    const all = await categories.list("ResourceCategory");
    const online = all.filter(({ attrs }) => attrs.status === "ONLINE").length;
    return ui.stack(
      ui.meter(online / all.length, {
        text: resources.format("Status.online", online, all.length),
      }),
      ui.itemTable("ResourceGroupCategory"),
      ui.section(resources.getString("Status.equipment"), equipment),
    );
  },
};

export const AboutFrame: TaskManagerExtension = {
  renderPage: ({ resources, serverName, user }) =>
    ui.fields([[resources.getString("About.server"), serverName], [
      resources.getString("About.user"),
      user.name,
    ]]),
};

export const CountAction: TaskManagerExtension = {
  runAction: async ({ categories, resources }) => ({
    message: resources.format(
      "Count.message",
      (await categories.list(EXAMPLES)).length,
    ),
  }),
};

export const TitleRenderer: TaskManagerExtension = {
  renderTitle: async ({ categories, resources, serverName }) =>
    resources.format(
      "Title.live",
      serverName,
      (await categories.list(EXAMPLES)).length,
    ),
};

/** Answers the product's one question, so that its Tasks need not ask. */
export const SiteInitPlugin: TaskManagerExtension = {
  init: ({ serverName, setProductAttributes }) =>
    setProductAttributes("tickbird.example", { site: serverName }),
};
