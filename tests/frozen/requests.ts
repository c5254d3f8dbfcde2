// The exchange that a new set records. A set keeps its own copy, so this may change freely.
export const EXAMPLE = "org.example.frozen";
export const DIARY = "org.example.diary";

const category = `${EXAMPLE}.category.RhinoExampleCategory`;
const taskOf = (name) => `${EXAMPLE}.task.${name}Task`;
export const DEFINE = taskOf("DefineExample");

/** `oldRun` is an undoable run in the recorded state. `only` names the keys of a reply to keep. */
export function requestsFor(oldRun) {
  const items = (
    action,
    args,
    only,
  ) => ["sysadm/items", { action, ...args }, only];
  const tasks = (
    action,
    args,
    only,
  ) => ["sysadm/tasks", { action, ...args }, only];
  const users = (
    action,
    args,
    only,
  ) => ["sysadm/users", { action, ...args }, only];
  const diary = (action, args) => ["example/diary", { action, ...args }];
  const printer = {
    site: "Here",
    name: "inkjet",
    type: "Printer",
    pagesPerMinute: 9,
    clock: "hall",
  };
  return [
    ["rpc/identify", "", ["type"]],
    ["rpc/query", "", ["sysadm/users", "sysadm/items", "example/diary"]],
    ["rpc/nothing", ""],
    ["events/subscribe", ["dispatcher"]],

    // The state.
    tasks("status", { run: oldRun }, [
      "id",
      "user",
      "task",
      "outcome",
      "undoable",
    ]),
    items("list", { category: "tickbird.delegation.category.GrantCategory" }),
    ["rpc/settings", { action: "list_ssl_checksums" }],
    items("get", { category, selector: "old" }),
    tasks("preview_undo", { run: oldRun }),
    tasks("undo", { run: oldRun }),
    items("get", { category, selector: "old" }),

    // The plugins. A filter is matched against what the renderers draw.
    items("list", { category, sort: "-name" }),
    tasks("get", { task: DEFINE }, ["name", "schema"]),
    tasks("preview", { task: DEFINE, data: printer }),
    tasks("run", { task: DEFINE, data: { ...printer, name: "hall" } }),
    tasks("run", { task: DEFINE, data: { ...printer, clock: "laser" } }),
    tasks("run", { task: DEFINE, data: { ...printer, readOnly: true } }),
    items("list", { category, filter: "read only", sort: "name" }),
    tasks("run", { task: taskOf("DeleteExample"), operands: ["inkjet"] }),
    tasks("preview", {
      task: taskOf("SetAccess"),
      operands: ["inkjet"],
      data: { access: "readWrite" },
    }),
    tasks("run", {
      task: taskOf("SelfTest"),
      operands: ["hall"],
      data: { seconds: 1, failAtEnd: true },
    }),
    tasks("run", { task: taskOf("DeleteExample"), operands: ["hall"] }),
    items("list", { category, sort: "name", offset: 1, limit: 2 }),
    items("list", {
      category: `${EXAMPLE}.category.ResourceGroupCategory`,
      parent: {
        category: `${EXAMPLE}.category.ClusterCategory`,
        selector: "savanna",
      },
    }, ["total"]),
    items("list", {
      category: `${DIARY}.category.EntryCategory`,
      filter: "rhino",
    }),
    diary("describe", { day: "1" }),
    diary("remove", { number: 10 }),
    diary("remove", { number: 1 }),
    diary("describe", { day: "1" }),

    // SysAdm's own class.
    users("groupadd", { name: "crew", gid: "4500" }),
    users("useradd", {
      name: "guest",
      password: "first password",
      uid: "4501",
      group: "crew",
      shell: "/bin/sh",
    }),
    users("usermod", { name: "guest", comment: "a:b" }),
    users("usermod", {
      name: "guest",
      comment: "A guest",
      expire: "01-jan-2090",
    }),
    users("groupmod", { name: "crew", add_users: "guest" }),
    users("usershow", {}, ["guest"]),
    users("groupshow", {}, ["crew"]),
    users("userdelete", { name: "guest" }),
    users("userdelete", { name: "guest" }),
    users("groupdelete", { name: "crew" }),
    users("nothing"),
  ].map(([className, args, only], index) => {
    const [namespace, name] = className.split("/");
    return { request: { id: `r${index}`, namespace, name, args }, only };
  });
}
