import type { Item } from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Changes, WireProblem } from "../../shared/messages/values.ts";
import type { TableModel } from "../../shared/messages/views.ts";
import type { Client } from "../client/client.ts";
import { defineCommand } from "../console/command.ts";
import { CLIENT_FLAGS, connect } from "../client/connect.ts";
import { columns, plain, print, printJson } from "../console/terminal.ts";
import { textOf } from "../../front/views/drawn_text.ts";

const PAGE_ROWS = 500;

async function printCategories(client: Client, json?: boolean): Promise<void> {
  const reply = await client.call<
    { categories: { name: string; label: string }[] }
  >("sysadm/items", { action: "categories" });
  if (json) return printJson(reply);
  const rows = reply.categories.map(({ name, label }) => [name, plain(label)]);
  print(columns(rows));
}

/** The same columns as in the browser. */
async function printTable(
  client: Client,
  query: object,
  wanted: number,
): Promise<void> {
  const rows: string[][] = [];
  let page: TableModel;
  do {
    const params = {
      ...query,
      subset: "*",
      offset: rows.length,
      limit: Math.min(PAGE_ROWS, wanted - rows.length),
    };
    page = await client.call("sysadm/views", {
      action: "get",
      view: "table",
      params,
    });
    rows.push(
      ...page.rows.map(({ selector, cells }) =>
        [selector, ...cells.map(textOf)].map(plain)
      ),
    );
  } while (page.rows.length > 0 && rows.length < Math.min(page.total, wanted));
  const repeatsSelector = rows.every(([selector, first]) => selector === first);
  const table = [
    ["Selector", ...page.columns.map(({ label }) => plain(label))],
    ...rows,
  ];
  print(columns(table.map((row) => row.slice(repeatsSelector ? 1 : 0))));
}

function describeChanges(
  { put, remove }: Changes,
  known: Set<string>,
): string[] {
  const attrsOf = ({ attrs }: Item): string =>
    Object.entries(attrs).map((pair) => pair.join("=")).join(" ");
  const lines = [
    ...remove.map((selector) => `removed ${selector}`),
    ...put.map((item) =>
      `${known.has(item.selector) ? "changed" : "added"} ${item.selector} ${
        attrsOf(item)
      }`
    ),
  ];
  for (const selector of remove) known.delete(selector);
  for (const { selector } of put) known.add(selector);
  return lines.map(plain);
}

export const commands = {
  "items list": defineCommand({
    summary: "Lists a Category's Items or, without one, the Categories.",
    takes: "[CATEGORY]",
    flags: {
      filter: { value: "WORDS", help: "Only Items that show all these words" },
      sort: {
        value: "COLUMN",
        help: "Sort by a column or Attribute; --sort=-COLUMN reverses",
      },
      limit: { value: "N", help: "At most this many" },
      ...CLIENT_FLAGS,
    },
    async run(flags, [category]) {
      const { filter, sort, json } = flags;
      if (!/^\d+$/.test(flags.limit ?? "0")) {
        throw new Problem("invalid", "--limit takes a whole number");
      }
      const limit = flags.limit === undefined ? undefined : Number(flags.limit);
      using client = await connect(flags);
      if (!category) return await printCategories(client, json);
      const query = { category, filter, sort };
      if (!json) return await printTable(client, query, limit ?? Infinity);
      printJson(
        await client.call("sysadm/items", { action: "list", ...query, limit }),
      );
    },
  }),
  "items show": defineCommand({
    summary: "Prints one Item's Attributes.",
    takes: "CATEGORY SELECTOR",
    flags: CLIENT_FLAGS,
    async run(flags, [category, selector]) {
      using client = await connect(flags);
      const item = await client.call<Item>("sysadm/items", {
        action: "get",
        category,
        selector,
      });
      if (flags.json) return printJson(item);
      print(columns(Object.entries(item.attrs).map((pair) => pair.map(plain))));
    },
  }),
  "items watch": defineCommand({
    summary:
      "Prints a Category's Items, and then each change until it is interrupted.",
    takes: "CATEGORY",
    flags: CLIENT_FLAGS,
    notes:
      "With --json, each line is one batch: {put: [Item], remove: [selector]}.",
    async run(flags, [category]) {
      using client = await connect(flags);
      const known = new Set<string>();
      client.onEvent = (_, args) => {
        const { id: _id, problem, ...changes } = args as Changes & {
          id: string;
          problem?: WireProblem;
        };
        if (problem) console.error("%s", plain(problem.reason));
        else if (flags.json) printJson(changes, 0);
        else describeChanges(changes, known).forEach(print);
      };
      await client.call("sysadm/items", {
        action: "watch",
        id: "items",
        category,
      });
      await client.closed;
    },
  }),
};
