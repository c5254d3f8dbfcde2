import type { Following } from "../../../plugins/sdk/follow.ts";
import { own } from "../../shared/basics/own.ts";
import type { Handlers } from "../../shared/pipes/peer.ts";
import type { sandboxCalls } from "../../shared/messages/sandbox_calls.ts";
import type { Reach } from "../reach/reach.ts";
import { keepFollowing } from "./following.ts";
import { checkedItem } from "./item_store.ts";
import type { LoadedPlugin } from "../loading/loaded_plugin.ts";

const MAX_CHOICES = 2000;

type Calls =
  | "readPage"
  | "findInPages"
  | "filterChoices"
  | "followPages"
  | "unfollowPages";

/** The calls about paged Categories. A page is read for one person, and is not kept. */
export function pagingHandlers(
  loaded: () => LoadedPlugin,
  reach: Reach,
): Pick<Handlers<typeof sandboxCalls>, Calls> {
  const followed = new Map<number, AbortController>();
  return {
    followPages({ id, category }) {
      const { follow } =
        own(loaded().definition.categories, category) as Following ?? {};
      const stop = new AbortController();
      followed.set(id, stop);
      keepFollowing(follow ?? loaded().missing(`${category}.follow`), {
        system: reach.system(),
        signal: stop.signal,
        onNews: ({ isFollowed }) =>
          reach.front.notify("pageNews", { id, isFollowed }),
      });
    },
    unfollowPages({ id }) {
      followed.get(id)?.abort();
      followed.delete(id);
    },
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
