import { own } from "../../shared/basics/own.ts";
import type { Handlers } from "../../shared/pipes/peer.ts";
import type { sandboxCalls } from "../../shared/messages/sandbox_calls.ts";
import { checkedItem } from "./item_store.ts";
import type { LoadedPlugin } from "../loading/loaded_plugin.ts";

const MAX_CHOICES = 2000;

type Calls = "readPage" | "findInPages" | "filterChoices";

/** The calls about paged Categories. Each serves one person, and nothing is kept between them. */
export function pagingHandlers(
  loaded: () => LoadedPlugin,
): Pick<Handlers<typeof sandboxCalls>, Calls> {
  return {
    async readPage({ request, ...call }) {
      const { category, context } = loaded().pagedFor(call);
      const items = await category.page(context, request);
      const { limit, after } = request;
      return (after ? items.slice(-limit) : items.slice(0, limit))
        .map(checkedItem);
    },
    async findInPages({ selector, ...call }) {
      const { category, context } = loaded().pagedFor(call);
      const item = await category.find?.(context, selector);
      return item ? checkedItem(item) : null;
    },
    async filterChoices({ filter, ...call }) {
      const { category, context } = loaded().pagedFor(call);
      const choices = await own(category.filters, filter)?.choices?.(context);
      return choices?.slice(0, MAX_CHOICES) ?? [];
    },
  };
}
