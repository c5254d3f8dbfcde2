// A plugin whose Tasks put what they saw of their life cycle into their plans.

export const PROBE = {
  manifest: {
    name: "test.probe",
    categories: { ThingCategory: { everyone: true } },
    permissions: {
      commands: {
        say: {
          program: "/bin/echo",
          args: ["={text}"],
          params: { text: { type: "text", pattern: "[^]*" } },
          underRoot: [],
        },
      },
    },
  },
  files: {
    "PackageP.properties":
      "Field.count.label = How many\nError.odd = Not an odd number.",
    "task/OrderTaskP.properties": `
      Task.shortName = Put in Order
      Task.longName = Shows the order of the life cycle
      Task.keywords = sequence stages
      Task.privList0 = say
      Task.publicData0 = open
      Task.operandTypeAccepted = ThingCategory
      Task.minOperands = 0
      Task.maxOperands = 2`,
    "task/VerifierTaskP.properties": "",
    "task/TitleTaskP.properties": "Task.shortName = Titled",
    "task/SchemaTaskP.properties":
      "Field.size.choice.s = Small\nField.text.help = Any text.",
    "task/NoCodeTaskP.properties": "",
  },
  code: `
    const trails = new WeakMap();
    const note = (stage) => (context) => {
      trails.getOrInsert(context.operands, []).push(stage + "(" + (context.data.open ?? "") + (context.data.closed ?? "") + ")");
      if (context.data.open === stage) return "Stopped at " + stage;
    };
    const say = (context, value) => [context.runPriv("say", { text: typeof value === "string" ? value : JSON.stringify(value) })];
    const logs = new WeakMap();
    export default definePlugin({
      categories: { ThingCategory: category({ load: () => ["a", "b", "c", "off"].map((selector) => ({ selector, attrs: {} })) }) },
      tasks: {
        OrderTask: task({
          data: z.object({ open: z.string().optional(), closed: z.string().optional() }),
          appliesTo: (item) => item.selector !== "off",
          setUp: note("setUp"),
          setOperands: (context, items) => note("operands " + items.map((item) => item.selector))(context),
          verifyPrereqsBeforeCheckPrivs: note("before"),
          verifyPrereqsAfterCheckPrivs: note("after"),
          verifiers: { whole: note("verify") },
          ok: (context) => say(context, trails.get(context.operands).join(" ")),
        }),
        VerifierTask: task({
          data: z.object({ failing: z.string().optional(), all: z.boolean().default(false) }),
          setUp(context) {
            const log = logs.getOrInsert(context.operands, []);
            const logging = (name) => ({ data }, { flag, detail }) => {
              log.push([name, flag, detail].filter(Boolean).join(":"));
              return data.failing === name ? name + " fails" : undefined;
            };
            for (const name of ["b", "gone", "d"]) context.appendTaskDataVerifier(name, logging(name));
            context.insertTaskDataVerifier(null, "a", logging("a"));
            context.insertTaskDataVerifier("b", "c", logging("c"));
            context.removeTaskDataVerifier("gone");
            log.logging = logging;
          },
          async ok(context) {
            const log = logs.get(context.operands);
            if (context.data.all) context.appendTaskDataVerifier(ALL_DATA_VERIFIER, log.logging("all"));
            log.push("|");
            await context.dataOK("c", MAY_BE_EMPTY, "why");
            await context.dataOK(["d", log.logging("loose"), "a"], MUST_BE_SET);
            log.push("|");
            await context.allDataOK(MAY_BE_EMPTY);
            return say(context, log.join(" "));
          },
        }),
        TitleTask: task({
          data: z.object({}),
          ok(context) {
            const heard = [];
            const listener = (title) => heard.push(title);
            context.addTitleListener(listener);
            context.setTitleString("Base");
            context.setTaskTitle("Shown");
            context.removeTitleListener(listener);
            context.setTaskTitle("Unheard");
            return say(context, [...heard, context.getTitleString()]);
          },
        }),
        SchemaTask: task({
          data: z.object({
            text: z.string().min(2), code: field.filtered("0-9a-f").optional(), secret: field.password().optional(),
            count: z.int().max(9).refine((n) => n % 2 === 0, "Error.odd").default(2), day: z.iso.date().optional(),
            flag: z.boolean().default(true), size: z.enum(["s", "l"]).optional(), notes: field.multiline().optional(),
            thing: field.item("ThingCategory").optional(), things: field.items("ThingCategory").optional(),
          }).refine(({ text, size }) => text !== size + size, { message: "Text and size clash.", path: ["size"] }),
          ok: (context) => say(context, context.data),
        }),
      },
    });`,
};
