import {
  field,
  type FormPart,
  oncePerRequest,
  Problem,
  task,
  type TaskContext,
  z,
} from "@tickbird/sdk";
import { USERS } from "../category/user_account.ts";
import { cautionsAbout } from "../import/cautions.ts";
import { mapFewAtOnce } from "../import/few_at_once.ts";
import { columnChoices, tableOfRows } from "../import/form_parts.ts";
import { stepsToMakeGroups } from "../import/new_groups.ts";
import { ReadingOptions, say } from "../import/options.ts";
import { readSheet, type Sheet } from "../import/sheet.ts";
import { readTable } from "../import/table.ts";
import { vetRows, type VettedRow } from "../import/vet_rows.ts";
import { stepsToDefine } from "./new_user.ts";
import { noted, shown } from "./warnings.ts";

const Data = z.object({
  file: field.file(),
  mustChange: z.boolean().default(false),
  ...ReadingOptions.shape,
});
type Data = z.output<typeof Data>;
type Context = TaskContext<Data>;

const NAMED_FAULTS = 5;

interface Reading extends Partial<Sheet> {
  readonly rows: readonly VettedRow[];
  readonly notes: Sheet["notes"];
}
const NOTHING: Reading = { rows: [], notes: [] };

const tableOf = oncePerRequest(({ data, resources }: Context) =>
  Promise.try(() => data.file && readTable(data.file, { ...data, resources }))
);

const read = oncePerRequest(async (context: Context): Promise<Reading> => {
  const table = await tableOf(context);
  if (!table) return NOTHING;
  const { data, resources } = context;
  const sheet = readSheet(table, { ...data, resources });
  const rows = await vetRows(context, {
    rows: sheet.rows,
    makesGroups: table.format === "passwd",
  });
  const notes = [...sheet.notes, ...await cautionsAbout(context, rows)];
  return { ...sheet, rows, notes };
});

async function requireSoundRows(context: Context): Promise<void> {
  const faults = (await read(context)).rows.filter(({ fault }) => fault)
    .map(({ line, fault }) => say(context, "fault", `${line}`, fault));
  if (faults.length === 0) return;
  const more = faults.length > NAMED_FAULTS
    ? [say(context, "more", faults.length - NAMED_FAULTS)]
    : [];
  throw new Problem(
    "invalid",
    [...faults.slice(0, NAMED_FAULTS), ...more].join(" "),
  );
}

async function form(context: Context): Promise<FormPart<Data>[]> {
  // The verifier tells why a file cannot be read.
  const table = await tableOf(context).catch(() => undefined);
  const { rows, notes, columns } = await read(context).catch(() => NOTHING);
  return [
    "file",
    ...shown(...notes),
    ...rows.length > 0 ? [{ show: tableOfRows(context, rows) }] : [],
    "mustChange",
    {
      section: "reading",
      collapsed: true,
      parts: ["encoding", "dateOrder", "hashes", "skipLines", "keepLines"],
    },
    ...table
      ? [{
        section: "columns",
        collapsed: true,
        parts: [
          "headings" as const,
          ...columnChoices(context, { table, found: columns }),
        ],
      }]
      : [],
  ];
}

export const ImportUsersTask = task({
  data: Data,
  verifiers: { file: requireSoundRows },
  form,
  async ok(context) {
    const { rows } = await read(context);
    const groups = rows.flatMap(({ newGroup }) => newGroup ?? []);
    // Chosen uids go first, or an automatic one could take one of them.
    const users = rows.flatMap(({ user }) => user ?? []).toSorted((a, b) =>
      Number(a.uid === undefined) - Number(b.uid === undefined)
    );
    const steps = await mapFewAtOnce(users, (user) =>
      stepsToDefine({
        ...user,
        mustChange: (context.data.mustChange || user.mustChange) &&
          !!user.password,
      }, context));
    return [...await stepsToMakeGroups(groups, context), ...steps.flat()];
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
