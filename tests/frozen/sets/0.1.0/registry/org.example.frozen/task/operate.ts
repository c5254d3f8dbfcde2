// Tasks that act on existing Items. None has a `form`, so each gets one from its schema.
import { ALL_DATA_VERIFIER, type Item, task, z } from "@tickbird/sdk";
import {
  EXAMPLES,
  fileOf,
  isWritable,
  permissionsOf,
} from "../category/rhino_example.ts";

const MODES = { readWrite: "644", readOnly: "444" };

export const SetAccessTask = task({
  data: z.object({ access: z.enum(["readWrite", "readOnly"]) }),
  prefills: ["access"],
  setOperands({ data }, [first]) {
    data.access = isWritable(first) ? "readOnly" : "readWrite";
  },
  ok: ({ data, operands, runPriv }) =>
    operands.map((item) =>
      runPriv("setMode", { file: fileOf(item), mode: MODES[data.access] }, {
        undo: runPriv("setMode", {
          file: fileOf(item),
          mode: permissionsOf(item),
        }),
      })
    ),
});

/** Shows a long step's output, cancelling, and rollback. */
export const SelfTestTask = task({
  data: z.object({
    seconds: z.int().min(1).max(600).default(10),
    failAtEnd: z.boolean().default(false),
  }),
  verifiers: {
    [ALL_DATA_VERIFIER]: ({ data: { seconds = 0, failAtEnd }, resources }) =>
      failAtEnd && seconds > 60
        ? resources.getString("Error.tooLong")
        : undefined,
  },
  ok({ data: { seconds, failAtEnd }, operands, runPriv }) {
    const item = operands[0] as Item;
    const restore = runPriv("setMode", {
      file: fileOf(item),
      mode: permissionsOf(item),
    });
    return [
      runPriv("setMode", { file: fileOf(item), mode: MODES.readOnly }, {
        undo: restore,
      }),
      runPriv("measure", { seconds }, { undo: [] }),
      ...failAtEnd ? [runPriv("fail")] : [],
      restore,
    ];
  },
});

export const DeleteExampleTask = task({
  data: z.object({}),
  appliesTo: isWritable,
  ok: ({ operands, runPriv }) =>
    operands.map((item) => runPriv("removeExample", { file: fileOf(item) })),
  result: ({ operands }) => ({
    category: EXAMPLES,
    selectors: operands.map((item) => item.selector),
    event: "removed",
  }),
});
