// The NameRenderer and IconRenderer of a Category: how its Items appear everywhere.
import { attributeOf, type Item } from "../../../plugins/sdk/item.ts";
import { Tone } from "../../../plugins/sdk/node.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Picture } from "../../shared/messages/drawn.ts";
import type { Rendered } from "../../shared/messages/sandbox_calls.ts";
import type { Face } from "../../shared/messages/views.ts";
import type { CategoryResources } from "./category_resources.ts";
import { renderAll } from "./coded_renderer.ts";
import { faultPicture, pictureOf } from "./icons.ts";
import { itemPath } from "./paths.ts";

const KEYS = {
  renderName: ["nameRenderer", "NameRenderer"],
  renderIcon: ["iconRenderer", "IconRenderer"],
} as const;

async function coded(
  view: CategoryResources,
  { method, items }: { method: keyof typeof KEYS; items: readonly Item[] },
): Promise<Rendered[]> {
  const { category, resources: { locale } } = view;
  const className = view.word(...KEYS[method]);
  if (!className) return [];
  return await renderAll({
    category,
    className,
    key: KEYS[method][0],
    name: "",
    locale,
  }, { method, items });
}

export async function namesOf(
  view: CategoryResources,
  items: readonly Item[],
): Promise<Pick<Face, "name" | "fault">[]> {
  const rendered = await coded(view, { method: "renderName", items });
  const nameAttr = view.word("nameAttr");
  return items.map((item, index) => {
    const { node, fault } = rendered[index] ?? {};
    const name = typeof node === "string"
      ? node
      : nameAttr && attributeOf(item, nameAttr)?.toString();
    return { name: name || item.selector, fault };
  });
}

function iconOf(
  view: CategoryResources,
  item: Item,
  { node, fault }: Rendered = {},
): Picture {
  if (fault) return faultPicture(fault);
  try {
    const valueOf = (attr = ""): string =>
      attributeOf(item, attr)?.toString() ?? "";
    const modifiers = view.words("iconModifiers").map(valueOf);
    const kind = valueOf(view.word("iconBasedOn"));
    const tone = Tone.safeParse(view.word(`iconTone.${kind}`)).data;
    const picture = typeof node === "string"
      ? pictureOf(view.catalog.resources.library, { name: node, modifiers })
      : view.icon(
        [...view.keys(`icon.${kind}`, "icon"), "Item.icon"],
        modifiers,
      );
    return { tone, ...picture };
  } catch (error) {
    return faultPicture(Problem.from(error).message);
  }
}

export async function facesOf(
  view: CategoryResources,
  items: readonly Item[],
): Promise<Face[]> {
  const [names, icons] = await Promise.all([
    namesOf(view, items),
    coded(view, { method: "renderIcon", items }),
  ]);
  return items.map((item, index) => ({
    selector: item.selector,
    name: item.selector,
    ...names[index],
    icon: iconOf(view, item, icons[index]),
    path: itemPath(view.category.name, item.selector),
  }));
}
