import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { PageModel } from "../../shared/messages/views.ts";
import { requireSight } from "../catalog/sight.ts";
import { CategoryResources } from "../views/category_resources.ts";
import type { ViewContext } from "../views/view.ts";
import { Product } from "./product.ts";

export const OwnPage = z.object({
  category: z.string(),
  query: z.record(z.string().max(100), z.string().max(1000)).default({}),
});

/** The page that a Category's `pageRenderer` draws, for those who may see the Category. */
export async function categoryPage(
  { category: name, query }: z.infer<typeof OwnPage>,
  { catalog, scope }: ViewContext,
): Promise<PageModel> {
  const { rights, locale } = scope.viewer;
  const category = catalog.categories.get(name);
  requireSight(rights, category);
  const view = new CategoryResources(catalog, category, locale);
  const className = view.word("pageRenderer");
  if (!className || !category.plugin.owns(className)) {
    throw new Problem(
      "notFound",
      `${category.shortName} has no pageRenderer in its own plugin`,
    );
  }
  const product = new Product(catalog, locale);
  const node = await product.extension(scope, {
    className,
    method: "renderPage",
    query,
  });
  const content = product.painterFor(className).draw(node);
  return { type: "content", title: view.plural, content };
}
