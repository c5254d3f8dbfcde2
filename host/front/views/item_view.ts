import * as z from "zod";
import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import type { Drawn } from "../../shared/messages/drawn.ts";
import { ItemName } from "../../shared/messages/values.ts";
import type { Face, ItemModel } from "../../shared/messages/views.ts";
import { CategoryResources } from "./category_resources.ts";
import { isExported, renderAll, type Renderer } from "./coded_renderer.ts";
import { facesOf } from "./faces.ts";
import { Facet } from "./facet.ts";
import { cssLength } from "./look.ts";
import { fault } from "./painter.ts";
import { defineView, type ViewContext } from "./view.ts";

const INFO_KEY = "ItemView.additionalInfoRenderer";

function labelOf(view: CategoryResources, field: Facet): Drawn {
  try {
    const entry = field.get("label", "glossary")?.trim();
    const target = entry?.startsWith("glossary.") ? entry : `glossary.${entry}`;
    return entry
      ? view.draw({ type: "link", target, text: field.label })
      : field.label;
  } catch (error) {
    return fault(error);
  }
}

/** The fields that resources name or, without any, every Attribute. */
async function fieldsOf(view: CategoryResources, item: Item): Promise<Drawn> {
  const named = view.words("ItemView.field");
  const fields = (named.length > 0 ? named : Object.keys(item.attrs)).map(
    async (name) => {
      const field = new Facet(view, { kind: "ItemView", name });
      const [value = ""] = await field.draw([item]);
      return [labelOf(view, field), value] satisfies [Drawn, Drawn];
    },
  );
  return { type: "fields", fields: await Promise.all(fields) };
}

async function drawInfo(
  view: CategoryResources,
  { item, renderer }: { item: Item; renderer: Renderer },
): Promise<Drawn | undefined> {
  const [{ node, fault: reason } = {}] = await renderAll(renderer, {
    method: "renderAdditionalInfo",
    items: [item],
  });
  if (reason !== undefined) return { type: "fault", reason };
  return node ? view.draw(node) : undefined;
}

async function additionalInfoOf(
  view: CategoryResources,
  item: Item,
): Promise<Drawn | undefined> {
  const { category, resources: { locale } } = view;
  const named = view.word(INFO_KEY);
  const className = named ?? `${category.name}AdditionalInfoRenderer`;
  const renderer = { category, className, key: INFO_KEY, name: "", locale };
  if (!named && !await isExported(renderer)) return undefined;
  return drawInfo(view, { item, renderer });
}

/** A tree's selected Item, and the class that draws it. */
export const Selected = ItemName.extend({ renderer: z.string() });

/** What a plugin shows beside a tree's selected node. */
export async function drawSelected(
  { category: name, selector, renderer: className }: z.infer<typeof Selected>,
  { catalog, scope }: ViewContext,
): Promise<Drawn> {
  const { locale } = scope.viewer;
  const category = catalog.categories.get(name);
  const item = await catalog.getItem(scope, { category, selector });
  const renderer = {
    category,
    // Results are kept by class, so a browser must not be able to spell one in many ways.
    className: shortNameOf(className),
    key: "onSelect",
    name: "",
    locale,
  };
  if (!await isExported(renderer)) {
    const sentence =
      `${category.plugin.name} does not export ${renderer.className}`;
    throw new Problem("notFound", sentence);
  }
  const view = new CategoryResources(catalog, category, locale);
  return await drawInfo(view, { item, renderer }) ?? "";
}

export const itemView = defineView({
  params: ItemName,
  async compute(
    { category: name, selector },
    { catalog, scope },
  ): Promise<ItemModel> {
    const category = catalog.categories.get(name);
    const item = await catalog.getItem(scope, { category, selector });
    const view = new CategoryResources(catalog, category, scope.viewer.locale);
    const { resources, singular } = view;
    const [faces, fields, additionalInfo] = await Promise.all([
      facesOf(view, [item]),
      fieldsOf(view, item),
      additionalInfoOf(view, item).catch(fault),
    ]);
    const face = faces[0] as Face;
    return {
      ...face,
      category: view.link,
      title: resources.format(
        "ItemView.titleFormatString",
        face.name,
        singular,
        catalog.machine.serverName,
      ),
      heading: resources.format("ItemAndCategoryFormat", face.name, singular),
      fields,
      additionalInfo,
      look: {
        "--panel-width": cssLength(resources, "ItemViewPanel.width"),
        "--panel-height": cssLength(resources, "ItemViewPanel.height"),
      },
    };
  },
});
