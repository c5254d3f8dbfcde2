import { assert, shared, test } from "@tickbird/testing";
import { startContainer } from "../support/container.ts";
import { needs } from "../support/needs.ts";
import { installUnits } from "../support/units.ts";

const category = "tickbird.logs.category.LogCategory";

const container = shared(() =>
  startContainer({
    prepare: installUnits({
      "count.service":
        "[Service]\nType=oneshot\nExecStart=/bin/sh -c 'seq -f line-%%g 1200; sleep 1'",
    }) + "\nsystemctl start count; journalctl --sync",
  })
);
const inContainer = (name, body) =>
  test(name, async () => body(await container()), needs("container"));
const page = (socket, args) =>
  socket.call("sysadm/items", { action: "list", category, ...args });
const messagesIn = (items) => items.map(({ attrs }) => attrs.message);
const messages = async (socket, filter, filters) =>
  messagesIn((await page(socket, { filter, filters })).items);
/** Writes an entry of any fields. */
const log = ({ sh }, input) =>
  sh("logger --journald; journalctl --sync", { input });

inContainer("paging meets each entry once, either way", async ({ root }) => {
  const all = Array.from({ length: 1200 }, (_, n) => `line-${1200 - n}`);
  const query = { filter: "line-", filters: { unit: "count" }, limit: 500 };
  let now = await page(root, query);
  const back = [...now.items];
  while (now.older) {
    now = await page(root, { ...query, before: now.older });
    back.push(...now.items);
  }
  const forward = [...now.items];
  while (now.newer) {
    now = await page(root, { ...query, after: now.newer });
    forward.unshift(...now.items);
  }
  assert.deepEqual([messagesIn(back), messagesIn(forward)], [all, all]);

  // From a cursor whose own entry does not pass the filter.
  const [filter, at] = ["line-11", back[1200 - 1099].selector];
  const near = async (args) =>
    messagesIn((await page(root, { filter, limit: 1, ...args })).items);
  assert.deepEqual(await near({ after: at }), ["line-1100"]);
  assert.deepEqual(await near({ before: at }), ["line-119"]);
});

inContainer("filters by priority, time and words", async (box) => {
  const { root } = box;
  for (const [priority, text] of [[3, "a.c (Été)"], [4, "abc"], [6, "calm"]]) {
    await log(box, `PRIORITY=${priority}\nMESSAGE=mark ${text}`);
  }
  assert.deepEqual(await messages(root, "mark", { priority: "warning" }), [
    "mark abc",
    "mark a.c (Été)",
  ]);
  for (const words of ["A.C MARK", "(été", "mark )"]) {
    assert.deepEqual(await messages(root, words), ["mark a.c (Été)"]);
  }
  assert.deepEqual(await messages(root, "--no such \\ words["), []);

  const [calm, { attrs: { time } }] =
    (await page(root, { filter: "mark" })).items;
  const next = new Date(Date.parse(time) + 1).toISOString();
  assert.deepEqual(await messages(root, "mark", { since: time, until: next }), [
    "mark abc",
  ]);
  const { items, older } = await page(root, {
    filter: "mark",
    filters: { since: time },
    before: calm.selector,
  });
  assert.deepEqual([messagesIn(items), older], [["mark abc"], undefined]);

  for (
    const [field, filters] of [
      ["unit", { unit: "a b" }],
      ["priority", { priority: "8" }],
      ["boot", { boot: "f".repeat(32) }],
      ["boot", { boot: "-99" }],
      ["until", { since: "2026-02-02", until: "2026-02-01" }],
    ]
  ) await assert.rejects(page(root, { filters }), { code: 400, field });
  for (const before of ["nonsense", "q=1"]) {
    await assert.rejects(page(root, { before }), /not a place in the journal/);
  }
});

inContainer("coloured, absent and long messages can be read", async (box) => {
  const newest = async () =>
    (await page(box.root, { filters: { priority: 1 } })).items[0];
  await log(box, "PRIORITY=1\nMESSAGE=\x1b[1;31mrød\x1b[0m <b>x</b>");
  const { selector, attrs } = await newest();
  assert.equal(attrs.message, "rød <b>x</b>");
  assert.equal((await box.root.attrs(category, selector))["field._UID"], "0");

  await log(box, "PRIORITY=1\nCOLOUR=red");
  const { rows } = await box.root.view("table", {
    category,
    page: { limit: 1, filters: { priority: "1" } },
  });
  assert.equal(rows[0].cells.at(-1).text, "(no message)");

  await log(box, `PRIORITY=1\nMESSAGE=${"x".repeat(9000)}`);
  const long = await newest();
  assert.equal(long.attrs.message, `${"x".repeat(2000)}…`);
  const whole = await box.root.attrs(category, long.selector);
  assert.equal(whole.message.length, 9000);
});

inContainer("messages too long to carry cost only themselves", async (box) => {
  await box.sh(`for n in $(seq 20); do
printf 'PRIORITY=0\\nMESSAGE=%0900000d\\n' $n | logger --journald; done`);
  await log(box, "PRIORITY=0\nMESSAGE=short");
  const { items } = await page(box.root, { filters: { priority: 0 } });
  assert.deepEqual(messagesIn(items), ["short", ...Array(20).fill(undefined)]);
  const { message } = await box.root.attrs(category, items[1].selector);
  assert.equal(message.length, 100_001);
});

inContainer("a person sees what journalctl would show them", async (box) => {
  await box.addUser("reader", "-G systemd-journal");
  await log(box, "MESSAGE=private root");
  await box.sh(
    "setpriv --reuid=lim --regid=lim --clear-groups logger private lim; journalctl --sync",
  );
  for (const name of ["lim", "dana", "reader"]) {
    const { stdout } = await box.attempt(
      `setpriv --reuid=${name} --regid=${name} --init-groups journalctl -qr -o cat -g ^private`,
    );
    const seen = await messages(await box.as(name), "private");
    assert.deepEqual(seen, stdout.split("\n").filter(Boolean), name);
    assert.equal(seen.includes("private root"), name === "reader");
  }
  const ada = await box.as("ada");
  const { items } = await page(ada, { filter: "private" });
  assert.deepEqual(messagesIn(items), ["private lim", "private root"]);
  const lim = await box.as("lim");
  await assert.rejects(lim.attrs(category, items[1].selector), { code: 404 });
  const { paged } = await lim.view("table", { category });
  assert.doesNotMatch(JSON.stringify(paged.filters), /count\.service/);
});

inContainer("a unit's log is followed live", async (box) => {
  const next = await box.root.watch("table", {
    category,
    parent: { category: "UnitCategory", selector: "count.service" },
    page: { limit: 3, follow: true },
  });
  const { rows: [first], paged } = await next();
  assert.equal(paged.path, `table/${category}?unit=count.service`);
  await box.sh("systemctl start count");
  const { rows } = await next(({ rows }) =>
    rows[0].selector !== first.selector &&
    /Finished/.test(rows[0].cells[3].text)
  );
  assert.equal(rows.length, 3);
});

inContainer("each boot can be chosen", async (box) => {
  await log(box, "MESSAGE=era one");
  await box.attempt("systemctl reboot");
  await box.bootAgain();
  await log(box, "MESSAGE=era two");
  const { paged } = await box.root.view("table", { category });
  const { choices } = paged.filters.find(({ name }) => name === "boot");
  const era = (boot) => messages(box.root, "era ", { boot });
  assert.ok((await era(choices[0].value)).includes("era two"));
  for (const boot of [choices[1].value, "-1"]) {
    const seen = await era(boot);
    assert.ok(seen.includes("era one") && !seen.includes("era two"));
  }
});
