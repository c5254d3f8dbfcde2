import {
  field,
  type FormPart,
  oncePerRequest,
  Problem,
  task,
  type TaskContext,
  ui,
  z,
} from "@tickbird/sdk";
import { USERS } from "../category/user_account.ts";
import { DATE_ORDERS } from "../import/dates.ts";
import { ENCODINGS } from "../import/encoding.ts";
import { readSheet, type Sheet } from "../import/sheet.ts";
import { vetRows, type VettedRow } from "../import/vet_rows.ts";
import { pastExpiry } from "./expiry.ts";
import { stepsToDefine } from "./new_user.ts";
import { noted, shown } from "./warnings.ts";

const Data = z.object({
  file: field.file(),
  mustChange: z.boolean().default(false),
  encoding: z.enum(ENCODINGS).default("auto"),
  dateOrder: z.enum(DATE_ORDERS).default("auto"),
});
type Context = TaskContext<z.output<typeof Data>>;

const NAMED_FAULTS = 5;

interface Reading {
  readonly rows: readonly VettedRow[];
  readonly notes: Sheet["notes"];
}

const read = oncePerRequest(async (context: Context): Promise<Reading> => {
  const { data: { file, encoding = "auto", dateOrder = "auto" }, resources } =
    context;
  if (!file) return { rows: [], notes: [] };
  const { rows, notes } = readSheet(file, { encoding, dateOrder, resources });
  const vetted = await vetRows(context, rows);
  const expired = vetted.flatMap(({ user }) =>
    user && pastExpiry(context, user.expires) ? [user.userName] : []
  );
  return {
    rows: vetted,
    notes: [
      ...notes,
      ...expired.length > 0
        ? [resources.format("Import.expired", expired.join(", "))]
        : [],
    ],
  };
});

async function rowsAsRead(
  context: Context,
): Promise<FormPart<z.output<typeof Data>>[]> {
  const { resources } = context;
  const { rows, notes } = await read(context).catch((): Reading => ({
    rows: [],
    notes: [],
  }));
  if (rows.length === 0) return [];
  const columns = [
    "line",
    "userName",
    "fullName",
    "groups",
    "expires",
    "check",
  ];
  const cells = rows.map(({ line, values, fault }) => [
    `${line}`,
    ...[
      values.userName,
      values.fullName,
      values.groups?.join(", "),
      values.expires,
    ].map((text) => text ?? ""),
    fault ? ui.text(fault, { tone: "danger" }) : ui.text(
      resources.getString(
        values.password ? "Import.ready" : "Import.noPassword",
      ),
      { tone: "success" },
    ),
  ]);
  return [
    ...shown(...notes),
    {
      show: ui.table(
        columns.map((column) => resources.getString(`Import.column.${column}`)),
        cells,
      ),
    },
  ];
}

export const ImportUsersTask = task({
  data: Data,
  verifiers: {
    async file(context) {
      const { resources } = context;
      const faults = (await read(context)).rows.filter(({ fault }) => fault)
        .map(({ line, fault }) =>
          resources.format("Import.fault", `${line}`, fault)
        );
      const more = faults.length > NAMED_FAULTS
        ? [resources.format("Import.more", faults.length - NAMED_FAULTS)]
        : [];
      if (faults.length > 0) {
        throw new Problem(
          "invalid",
          [...faults.slice(0, NAMED_FAULTS), ...more].join(" "),
        );
      }
    },
  },
  form: async (context) => [
    "file",
    ...await rowsAsRead(context),
    "mustChange",
    { section: "reading", collapsed: true, parts: ["encoding", "dateOrder"] },
  ],
  async ok(context) {
    const users = (await read(context)).rows.flatMap(({ user }) => user ?? []);
    // Chosen uids go first, or an automatic one could take one of them.
    const steps = await Array.fromAsync(
      users.toSorted((a, b) =>
        Number(a.uid === undefined) - Number(b.uid === undefined)
      ),
      (user) =>
        stepsToDefine({
          ...user,
          mustChange: context.data.mustChange && !!user.password,
        }, context),
    );
    return steps.flat();
  },
  async result(context) {
    const { rows, notes } = await read(context);
    const selectors = rows.flatMap(({ user }) => user?.userName ?? []);
    return {
      category: USERS,
      selectors,
      event: "added",
      note: noted(...notes),
    };
  },
});
