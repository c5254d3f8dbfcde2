// Who may use each of the host's routes, actions and views. One that is missing here fails a test.
// Plugins need no entry: their manifests state their rules.

/** Each may do all that those before them may. */
export const PEOPLE = ["nobody", "limited", "delegate", "administrator"];

const USERS = { category: "UserAccountCategory" };
/** Something that the delegate's grants cover, and that is not the limited user's own. */
const BADGER = { ...USERS, selector: "badger" };
const LOCK = { task: "LockUserAccountTask", operands: ["badger"] };
const watch = { id: "rule" };

/**
 * `[the first person who may, arguments, options]`. With `hidden`, those before get 404 and not 403.
 * `fails` is the error that the request meets once it is let in. `socket` is for WebSocket alone.
 */
export const actionRules = ({ run, token, localKey, credentials }) => ({
  "rpc/auth": ["nobody", credentials],
  "rpc/auth_converse": ["nobody", credentials],
  "rpc/auth_ssl": ["nobody", ""],
  "rpc/auth_token": ["nobody", { token }],
  "rpc/auth_local": ["nobody", { localKey }],
  "rpc/auth_clear": ["nobody", "", { endsSession: true }],
  "rpc/identify": ["nobody", ""],
  "rpc/link": ["nobody", { localKey }],
  "rpc/query": ["limited", ""],
  "events/subscribe": ["limited", ["dispatcher"], { socket: true }],
  "events/unsubscribe": ["limited", ["dispatcher"], { socket: true }],

  "rpc/dispatcher run": ["administrator", {}],
  "rpc/dispatcher list": ["administrator", {}],
  "rpc/dispatcher kill": ["administrator", { job_id: "none" }],

  "sysadm/items categories": ["limited", {}],
  "sysadm/items list": ["limited", USERS],
  "sysadm/items get": ["delegate", BADGER, { hidden: true }],
  "sysadm/items watch": ["limited", { ...USERS, ...watch }, { socket: true }],
  "sysadm/items unwatch": ["limited", watch, { socket: true }],

  "sysadm/tasks list": ["limited", { schemas: false }],
  "sysadm/tasks get": ["limited", LOCK],
  "sysadm/tasks form": ["delegate", LOCK],
  // A delegate may change nothing under --root, but may make a plan without steps.
  "sysadm/tasks preview": ["delegate", {
    task: "ModifyGroupTask",
    operands: ["birds"],
  }],
  "sysadm/tasks run": ["delegate", {
    task: "ModifyGroupTask",
    operands: ["birds"],
  }],
  "sysadm/tasks status": ["administrator", { run }, { hidden: true }],
  "sysadm/tasks take_secret": ["administrator", { run }, {
    hidden: true,
    fails: 409,
  }],
  "sysadm/tasks cancel": ["administrator", { run }, { hidden: true }],
  "sysadm/tasks keep": ["administrator", { run }, { hidden: true, fails: 409 }],
  "sysadm/tasks revert": ["administrator", { run }, {
    hidden: true,
    fails: 409,
  }],
  "sysadm/tasks preview_undo": ["administrator", { run }, {
    hidden: true,
    fails: 409,
  }],
  "sysadm/tasks undo": ["administrator", { run }, { hidden: true, fails: 409 }],

  "sysadm/views get": ["limited", { view: "title" }],
  "sysadm/views watch": ["limited", { view: "title", ...watch }, {
    socket: true,
  }],
  "sysadm/views unwatch": ["limited", watch, { socket: true }],
  "sysadm/views selectors": ["limited", { ...USERS, offset: 0, limit: 1 }],
  "sysadm/views csv": ["limited", USERS],
  "sysadm/views press": ["limited", { button: 99 }, { fails: 404 }],
});

/** The same, with a view's parameters. */
export const viewRules = ({ run }) => ({
  table: ["limited", USERS],
  item: ["delegate", BADGER, { hidden: true }],
  shelf: ["limited", USERS],
  needs: ["limited", { kind: "category", name: USERS.category }],
  tree: ["limited", { name: "Membership" }],
  navigation: ["limited", {}],
  title: ["limited", {}],
  probation: ["limited", {}],
  page: ["limited", { page: 1 }],
  search: ["limited", { query: "lock" }],
  itemSearch: ["limited", { query: "badger" }],
  run: ["administrator", { id: run }, { hidden: true }],
});

/** `[a path, its status]`. A token changes nothing for these; REST is walked action by action. */
export const ROUTE_RULES = {
  "GET /session": ["session", 200],
  "POST /session": ["session", 403],
  "POST /session/say": ["session/say", 403],
  "POST /session/challenge": ["session/challenge", 403],
  "POST /session/passkey": ["session/passkey", 403],
  "POST /session/factors": ["session/factors", 403],
  "GET /refusal": ["refusal", 200],
  "DELETE /session": ["session", 403],
  "GET /link/:secret": ["link/unknown", 303],
  "GET /openapi.json": ["openapi.json", 200],
  "GET /assets/:version/:name": ["assets/0/unknown.js", 404],
  "GET /icons/:path{.+}": ["icons/unknown.svg", 404],
  "GET /:namespace/:name": ["sysadm/users", 404],
  "GET /*": ["table/UserAccountCategory", 200],
  "PUT /:namespace/:name": ["rpc/identify", 200],
  "POST /:namespace/:name": ["rpc/identify", 200],
};
