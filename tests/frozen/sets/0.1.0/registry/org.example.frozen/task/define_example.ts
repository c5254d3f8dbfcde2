// A Task with a Form and a Guide, verifiers, both prerequisite stages, and a product's attributes.
import {
  field,
  type FormPart,
  type GuidePage,
  MAY_BE_EMPTY,
  MUST_BE_SET,
  task,
  z,
} from "@tickbird/sdk";
import { EXAMPLES } from "../category/rhino_example.ts";

const Data = z.object({
  name: field.filtered("a-z0-9-").min(1).max(32),
  type: z.enum(["Clock", "Printer"]),
  pagesPerMinute: z.int().min(1).max(200).optional(),
  clock: field.item(EXAMPLES).optional(),
  installed: z.iso.date().optional(),
  notes: field.multiline().max(2000).default(""),
  readOnly: z.boolean().default(false),
});
type Parts = FormPart<z.output<typeof Data>>[];

const PRINTER: Parts = ["pagesPerMinute", "clock"];
const DETAILS: Parts = ["installed", "notes", "readOnly"];

export const DefineExampleTask = task({
  data: Data,
  setUp(context) {
    const { data, categories, resources } = context;
    context.appendTaskDataVerifier("name", async () => {
      const taken = data.name && await categories.findItem(EXAMPLES, data.name);
      return taken ? resources.format("Error.exists", data.name) : undefined;
    });
    context.appendTaskDataVerifier("clock", async () => {
      const item = data.clock && await categories.getItem(EXAMPLES, data.clock);
      return item && item.attrs.type !== "Clock"
        ? resources.format("Error.notClock", data.clock)
        : undefined;
    });
    context.insertTaskDataVerifier("name", "pagesPerMinute", (_, { flag }) => {
      const missing = flag === MUST_BE_SET && data.type === "Printer" &&
        !data.pagesPerMinute;
      return missing ? resources.getString("Error.speed") : undefined;
    });
  },
  // A name that is preset and taken stops the Task before it opens.
  verifyPrereqsBeforeCheckPrivs: ({ dataOK }) => dataOK("name", MAY_BE_EMPTY),
  async verifyPrereqsAfterCheckPrivs({ query, resources }) {
    const { stdout } = await query("freeSpace");
    return /^\s*0$/m.test(stdout)
      ? resources.getString("Error.full")
      : undefined;
  },
  form({ data, resources, setTitleString }) {
    if (data.type) setTitleString(resources.getString(`Title.${data.type}`));
    return [
      "name",
      "type",
      ...data.type === "Printer" ? PRINTER : [],
      ...DETAILS,
    ];
  },
  guide: ({ data }) => [
    { name: "name", parts: ["name"] },
    // The next page depends on this answer, so it cannot be passed over.
    { name: "type", parts: ["type"], allowTurnPageOnError: false },
    ...data.type === "Printer"
      ? [
        {
          name: "printer",
          parts: PRINTER,
          verifier: ({ dataOK }) =>
            dataOK(["pagesPerMinute", "clock"], MUST_BE_SET),
        } satisfies GuidePage<z.output<typeof Data>>,
      ]
      : [],
    { name: "details", parts: DETAILS },
  ],
  ok(
    { data: { name, type, readOnly, ...details }, productAttributes, runPriv },
  ) {
    const file = `${name}.${type}`;
    const notes = JSON.stringify({ ...productAttributes, ...details });
    return [
      runPriv("addExample", { file, notes }, {
        undo: runPriv("removeExample", { file }),
      }),
      runPriv("setMode", { file, mode: readOnly ? "444" : "644" }, {
        undo: [],
      }),
    ];
  },
  result: ({ data }) => ({
    category: EXAMPLES,
    selectors: [data.name],
    event: "added",
  }),
});
