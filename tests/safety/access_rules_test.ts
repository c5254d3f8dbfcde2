// Walks every route, action, view, Task and Category as nobody, a limited user, a delegate and an
// administrator. The server works on a scratch tree, so that no Task it lets in can do any harm.
import { existsSync, readdirSync } from "node:fs";
import { assert, shared, test } from "@tickbird/testing";
import { OWN_CLASSES, PLAIN_ACTIONS } from "../../host/front/api/classes.ts";
import { openActions, signInActions } from "../../host/front/api/sign_in.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { fillPracticeMachine } from "../../host/cli/launch/practice.ts";
import { createApp } from "../../host/front/server/app.ts";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import {
  actionRules,
  PEOPLE,
  ROUTE_RULES,
  viewRules,
} from "../support/access_rules.ts";
import { passwordOf, startMachine } from "../support/machine.ts";
import { needs } from "../support/needs.ts";
import { scratchFolder } from "../support/scratch.ts";

const ROOT = needs("root");
const NAMES = { limited: "lim", delegate: "dana", administrator: "ada" };
const MANIFESTS = readdirSync(inProduct("plugins"))
  .map((name) => inProduct(`plugins/${name}/plugin.json`)).filter(existsSync)
  .map((path) => Manifest.parse(JSON.parse(Deno.readTextFileSync(path))));

const commandsOf = ({ name: plugin, permissions }) =>
  Object.entries(permissions.commands).map(([name, command]) => ({
    ...command,
    plugin,
    privilege: `${plugin}.${command.privilege ?? name}`,
  }));
const COMMANDS = MANIFESTS.flatMap(commandsOf);
const DELEGABLE = new Set(
  COMMANDS.filter(({ allow }) => allow === "delegates").map(({ privilege }) =>
    privilege
  ),
);

/** The delegate holds every privilege that can be granted. */
const world = shared(async () => {
  await using held = new AsyncDisposableStack();
  const { path } = held.use(scratchFolder());
  await fillPracticeMachine(`${path}/tree`, [inProduct("plugins/accounts")]);
  const machine = held.use(
    await startMachine({
      flags: ["--root", `${path}/tree`, "--allow-dispatcher"],
    }),
  );
  for (const privilege of DELEGABLE) await machine.grant("dana", privilege);
  const signIn = (person) =>
    NAMES[person] ? machine.as(NAMES[person]) : machine.socket();
  const sockets = Object.fromEntries(
    await Array.fromAsync(
      PEOPLE,
      async (person) => [person, await signIn(person)],
    ),
  );
  const facts = {
    ...await machine.root.run("SetPasswordTask", { password: "x" }, "yak"),
    token: sockets.limited.token,
    localKey: JSON.parse(Deno.readTextFileSync(`${machine.state}/server.json`))
      .localKey,
    credentials: { username: "lim", password: passwordOf("lim") },
  };
  const kept = held.move();
  return {
    machine,
    sockets,
    signIn,
    facts,
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
});

const may = (person, first) => PEOPLE.indexOf(person) >= PEOPLE.indexOf(first);

/** Makes one request as each person, on each transport, and gives `{person, code, reason, label}`. */
async function* answers(
  className,
  args,
  { socket: socketOnly, endsSession } = {},
) {
  const { machine, sockets, signIn } = await world();
  const signsIn = className.startsWith("rpc/auth");
  for (const person of PEOPLE) {
    const label = `${className} ${args.action ?? ""} ${
      args.task ?? args.view ?? args.category ?? ""
    } as ${person}`;
    const socket = signsIn ? await signIn(person) : sockets[person];
    if (!socketOnly) {
      const reply = await machine.rest(className, {
        auth: socket.token,
        body: JSON.stringify(args),
      });
      yield {
        person,
        code: reply.status,
        reason: reply.args.reason,
        label: `REST ${label}`,
      };
    }
    // On a WebSocket that gets no reply.
    if (endsSession) continue;
    const { code, reason } = await socket.call(className, args).then(
      () => ({ code: 200 }),
      (error) => error,
    );
    yield { person, code, reason, label: `WebSocket ${label}` };
  }
}

async function holdToRule(
  className,
  args,
  { first, hidden, fails = 200, ...options },
) {
  for await (
    const { person, code, reason, label } of answers(className, args, options)
  ) {
    const refusal = person === "nobody" ? 401 : hidden ? 404 : 403;
    assert.equal(
      code,
      may(person, first) ? fails : refusal,
      `${label}: ${code} ${reason}`,
    );
  }
}

/** For a plugin's requests, which are sent without arguments and so may well fail once let in. */
async function holdToManifest(className, args, { first, refusal }) {
  const all = await Array.fromAsync(answers(className, args));
  for (const { person, code, reason = "", label } of all) {
    // A prerequisite that comes before the privileges stops the administrator in the same way.
    if ([409, 503].includes(code) && reason === all.at(-1).reason) continue;
    const refused = code === 401 ||
      person !== "nobody" && code === 403 && refusal.test(reason);
    assert.equal(refused, !may(person, first), `${label}: ${code} ${reason}`);
  }
}

function taskRule({ name, privileges = [] }) {
  const isOpen = ({ self, allow }) => self || allow === "everyone";
  // Without a list it opens for everyone, which suits only a plugin with commands for everyone.
  assert.ok(
    privileges.length > 0 ||
      COMMANDS.some((command) =>
        name.startsWith(`${command.plugin}.task.`) && isOpen(command)
      ),
    `${name} states no Task.privList`,
  );
  const holds = (person, privilege) =>
    COMMANDS.some((command) =>
      command.privilege === privilege &&
      (isOpen(command) ||
        person === "delegate" && command.allow === "delegates")
    );
  const first = ["limited", "delegate"].find((person) =>
    privileges.every((privilege) => holds(person, privilege))
  );
  return { first: first ?? "administrator", refusal: /lacks the privilege/ };
}

test("every route, action and view of the host has a stated rule", () => {
  const stated = (rules) => Object.keys(rules).toSorted();
  assert.deepEqual(
    stated(actionRules({})),
    [
      ...Object.keys({ ...signInActions, ...openActions }).map((name) =>
        `rpc/${name}`
      ),
      ...Object.keys(PLAIN_ACTIONS),
      ...Object.entries(OWN_CLASSES).flatMap(([name, actions]) =>
        Object.keys(actions).map((action) => `${name} ${action}`)
      ),
    ].toSorted(),
  );
  assert.deepEqual(
    stated(viewRules({})),
    OWN_CLASSES["sysadm/views"].get.input.shape.view.options.toSorted(),
  );
  // The routes are only listed, so anything will do for what they serve.
  const anything = new Proxy(() => {}, { get: () => anything });
  const routes = createApp(anything, anything).routes.map(({ method, path }) =>
    `${method} ${path}`
  );
  assert.deepEqual(
    stated(ROUTE_RULES),
    [...new Set(routes)].filter((route) => route !== "ALL /*").toSorted(),
  );
});

test("the host's routes, actions and views keep their rules", async () => {
  const { machine, sockets, facts } = await world();
  for (const [route, [path, status]] of Object.entries(ROUTE_RULES)) {
    for (const [person, { token }] of Object.entries(sockets)) {
      const response = await fetch(machine.url + path, {
        method: route.split(" ")[0],
        redirect: "manual",
        headers: token ? { authorization: `Bearer ${token}` } : {},
      });
      await response.body?.cancel();
      assert.deepEqual([response.status, response.headers.get("set-cookie")], [
        status,
        null,
      ], `${route} as ${person}`);
    }
  }
  for (
    const [name, [first, args, options]] of Object.entries(actionRules(facts))
  ) {
    const [className, action] = name.split(" ");
    await holdToRule(className, action ? { action, ...args } : args, {
      first,
      ...options,
    });
  }
  for (
    const [view, [first, params, options]] of Object.entries(viewRules(facts))
  ) {
    await holdToRule("sysadm/views", { action: "get", view, params }, {
      first,
      ...options,
    });
  }
}, ROOT);

test(
  "every Task, and every action of a plugin's class, keeps to its manifest",
  async () => {
    const { tasks } = await (await world()).machine.root.tasks("list", {
      schemas: false,
    });
    for (const person of PEOPLE.slice(1)) {
      const listed = await (await world()).sockets[person].tasks("list", {
        schemas: false,
      });
      for (const task of listed.tasks) {
        assert.equal(
          task.allowed,
          may(person, taskRule(task).first),
          `${task.name} as ${person}`,
        );
      }
    }
    for (const task of tasks) {
      await holdToManifest("sysadm/tasks", {
        action: "preview",
        task: task.name,
      }, taskRule(task));
      await holdToManifest(
        "sysadm/tasks",
        { action: "run", task: task.name },
        taskRule(task),
      );
    }
    for (const { name: plugin, classes } of MANIFESTS) {
      for (const [className, actions] of Object.entries(classes)) {
        for (const [action, rule] of Object.entries(actions)) {
          // What a read shows each person is up to the Categories behind it.
          await holdToManifest(
            className,
            { action },
            rule.reads
              ? { first: "limited", refusal: /lacks the privilege/ }
              : taskRule(
                tasks.find(({ name }) =>
                  name === `${plugin}.task.${rule.task}`
                ),
              ),
          );
        }
      }
    }
  },
  ROOT,
);

test("every Category is seen by those whom its manifest names", async () => {
  for (const { name: plugin, categories } of MANIFESTS) {
    for (
      const [name, { everyone, owner, privileges }] of Object.entries(
        categories,
      )
    ) {
      const delegated = privileges.some((privilege) =>
        DELEGABLE.has(`${plugin}.${privilege}`)
      );
      const first = everyone || owner
        ? "limited"
        : delegated
        ? "delegate"
        : "administrator";
      await holdToManifest("sysadm/items", {
        action: "list",
        category: `${plugin}.category.${name}`,
        limit: 1,
      }, { first, refusal: /may not see/ });
    }
  }
}, ROOT);
