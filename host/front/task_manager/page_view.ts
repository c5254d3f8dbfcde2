import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { shortNameOf } from "../../shared/basics/names.ts";
import { drawSelected, Selected } from "../views/item_view.ts";
import { Painter } from "../views/painter.ts";
import { fillersOf } from "../views/slots.ts";
import { defineView, type ViewContext } from "../views/view.ts";
import type { PageModel } from "../../shared/messages/views.ts";
import { categoryPage, OwnPage } from "./category_page.ts";
import { tasksetLink } from "./destinations.ts";
import { Product, type TocEntry } from "./product.ts";
import { taskListPage } from "./task_list.ts";
import type { PersonalContext } from "./personal.ts";

const SEARCH_PANELS = [
  "tickbird.SearchPanel",
  "com.sgi.sysadm.manager.taskManager.SearchPanel",
];

async function classPage(
  product: Product,
  { title, className, about }: {
    title: string;
    className: string;
    about?: string;
  },
  { scope }: ViewContext,
): Promise<PageModel> {
  if (SEARCH_PANELS.includes(className)) return { type: "search", title };
  const node = await product.extension(scope, {
    className,
    method: "renderPage",
    about,
  });
  const painter = product.painterFor(className);
  return { type: "content", title, content: painter.draw(node) };
}

function tocPage(
  product: Product,
  entry: TocEntry,
  context: ViewContext,
): PageModel | Promise<PageModel> {
  const { type, title, target, key } = entry;
  if (type === "class") {
    return classPage(product, { title, className: target }, context);
  }
  if (type === "tasklist") return taskListPage(product, entry, context);
  if (type === "text") {
    return {
      type: "content",
      title,
      content: product.richText(`${key}.target`) ?? "",
    };
  }
  throw new Problem(
    "invalid",
    `${key}: a page is text, class or tasklist, not ${type}`,
  );
}

/** The Task Manager's display area. Without parameters, its first page. */
export const pageView = defineView({
  params: z.object({
    page: z.int().optional(),
    frame: z.int().optional(),
    taskset: z.string().optional(),
    /** One plugin's part of a slot. */
    slot: z.object({
      name: z.string(),
      part: z.string(),
      about: z.string().optional(),
    }).optional(),
    selected: Selected.optional(),
    own: OwnPage.optional(),
  }),
  async compute(
    { page, frame, taskset, slot, selected, own },
    context: PersonalContext,
  ): Promise<PageModel> {
    const { catalog, personal, scope: { viewer } } = context;
    await personal.of(viewer);
    if (own) return categoryPage(own, context);
    if (selected) {
      const content = await drawSelected(selected, context);
      return { type: "content", title: "", content };
    }
    if (taskset !== undefined) {
      const entry = catalog.tasksets.get(taskset);
      const content =
        new Painter(catalog, entry, viewer.locale).richText("Metatask.text") ??
          "";
      return {
        type: "content",
        title: tasksetLink(catalog, entry, viewer.locale).label,
        content,
      };
    }
    const product = new Product(catalog, viewer.locale);
    if (slot) {
      const { name, part, about } = slot;
      if (!fillersOf(catalog, name).includes(part)) {
        throw new Problem("notFound", `${part} does not fill the slot ${name}`);
      }
      return classPage(product, { title: "", className: part, about }, context);
    }
    if (frame !== undefined) {
      const { label, className } = product.button(frame);
      return classPage(product, { title: label, className }, context);
    }
    const entry = page === undefined
      ? product.toc.find(({ path }) => path === "")
      : product.toc.find(({ index }) => index === page);
    if (!entry) {
      throw new Problem("notFound", "The Task Manager has no such page");
    }
    return tocPage(product, entry, context);
  },
});

/** Presses a button of the button bar: its target is either a frame to open or an action. */
export async function pressButton(
  index: number,
  { catalog, scope }: ViewContext,
): Promise<{ message?: string; path?: string }> {
  const product = new Product(catalog, scope.viewer.locale);
  const { className } = product.button(index);
  const plugin = product.ownerOf(className);
  const { exports } = await plugin.sandbox.describe();
  if (exports[shortNameOf(className)]?.includes("renderPage")) {
    return { path: `frame/${index}` };
  }
  const { message, open } = await product.extension(scope, {
    className,
    method: "runAction",
  });
  const painter = product.painterFor(className);
  return { message, path: open && painter.pathOf(open) };
}
