// What to type into each bundled Task, in an order in which each leaves what the next ones need.
import { generateKeyPairSync } from "node:crypto";
import { PACKAGE_FOLDER } from "../support/packages.ts";
import { daemon, installUnits } from "../support/units.ts";

const SSH_KEY = `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`;
const API_KEY = generateKeyPairSync("rsa", { modulusLength: 2048 }).publicKey
  .export({ type: "spki", format: "pem" });

export const PREPARATION = `${
  installUnits({
    "web.service": daemon("", "ExecReload=/bin/touch /run/reloaded"),
    "worker@.service": daemon(),
  })
}
${PACKAGE_FOLDER}
offer stable app 1; offer stable tool 1; offer stable extra 1
publish; apt-get update; apt-get --yes install app tool
offer stable app 2; offer stable tool 2; publish
cp /bin/sleep /bin/dozer; systemd-run -q -u dozer dozer infinity`;

const shadow = (field) => `getent shadow otter | cut -d: -f${field}`;
const unit = (property, name = "web") =>
  `systemctl show -P ${property} ${name}`;
const count = (category) => async ({ root }) =>
  `${(await root.list(category)).length}`;
const stateOfPlugin = async ({ root }) =>
  (await root.attrs("PluginCategory", "test.words")).state;

/**
 * `before` is a script, `ready` a condition to wait for, `item` what to pick, and `fill` a Form's
 * values or a list of a Guide's pages. Afterwards `ask`, a script or a function, must give `answer`,
 * and `undone` after an undo. A Task without `ask` is taken up to its last button, and not run.
 */
export const RECIPES = {
  DefineGroupTask: {
    fill: { "Group name": "birds", Members: "lim", "Group ID": "4000" },
    ask: "getent group birds",
    answer: /^birds:x:4000:lim$/,
  },
  DefineUserAccountTask: {
    fill: [
      { "User name": "otter" },
      { Password: "a long secret" },
      { Groups: "birds" },
      { Shell: "/bin/rbash" },
    ],
    ask: "echo $(id -Gn otter) $(getent passwd otter)",
    answer: /birds .*rbash$/,
  },
  ImportUsersTask: {
    fill: { "CSV file": "User name\nwren\n", Encoding: "windows-1252" },
    ask: "getent passwd wren",
    answer: /^wren:/,
  },
  ModifyUserAccountTask: {
    item: "otter",
    fill: { "Full name": "An Otter", "User ID": "4001" },
    ask: "getent passwd otter",
    answer: /:4001:\d+:An Otter/,
  },
  ModifyGroupTask: {
    item: "birds",
    fill: { Members: "wren" },
    ask: "getent group birds",
    answer: /wren/,
    undone: /:lim,otter$/,
  },
  SetPasswordTask: {
    before: "passwd -d otter",
    item: "otter",
    fill: { "New password": "another secret" },
    ask: shadow(2),
    answer: /^\$/,
  },
  ForcePasswordChangeTask: { item: "otter", ask: shadow(3), answer: /^0$/ },
  SetExpiryTask: {
    item: "otter",
    fill: { "Account expires": "01022099", "Must be changed after": "90" },
    ask: shadow("5,8"),
    answer: /^90:47118$/,
  },
  AddSshKeyTask: {
    item: "otter",
    fill: { "Public key": SSH_KEY },
    ask: "cat ~otter/.ssh/authorized_keys",
    answer: /^ssh-ed25519/,
  },
  RemoveSshKeyTask: {
    item: "otter",
    fill: { Key: "SHA256" },
    ask: "wc -w <~otter/.ssh/authorized_keys",
    answer: /^0$/,
  },
  LockUserAccountTask: { item: "otter", ask: shadow(2), answer: /^!/ },
  UnlockUserAccountTask: { item: "otter", ask: shadow(2), answer: /^\$/ },
  DeleteUserAccountTask: {
    item: "wren",
    fill: { "Also delete the home folder and mail": true },
    ask: "echo /home/*",
    answer: /otter$/,
  },
  DeleteGroupTask: {
    item: "birds",
    ask: "grep -c ^birds: /etc/group",
    answer: /^0$/,
    undone: /^1$/,
  },

  GrantPrivilegeTask: {
    fill: { Privilege: "Lock or unlock", "Name of the user or group": "dana" },
    ask: count("GrantCategory"),
    answer: /^1$/,
  },
  RevokeGrantTask: { item: "dana", ask: count("GrantCategory"), answer: /^0$/ },
  RegisterKeyTask: {
    fill: { "Public key": API_KEY, Nickname: "nightly" },
    ask: count("KeyCategory"),
    answer: /^1$/,
  },
  RevokeKeyTask: { item: "nightly", ask: count("KeyCategory"), answer: /^0$/ },
  MakeTokenTask: {
    fill: { Name: "monitoring", Expires: "90d", "Read-only": true },
    ask: count("TokenCategory"),
    answer: /^1$/,
  },
  RevokeTokenTask: {
    item: "monitoring",
    ask: count("TokenCategory"),
    answer: /^0$/,
  },
  EndSessionTask: {
    ready: (box) => box.as("dana"),
    item: "dana",
    ask: async ({ root }) =>
      `${(await root.list("SessionCategory", { filter: "dana" })).length}`,
    answer: /^0$/,
  },
  ApprovePluginTask: {
    item: "test.words",
    fill: { "I trust its author with root on this machine": true },
    ask: stateOfPlugin,
    answer: /^approved$/,
  },
  RevokePluginTask: {
    item: "test.words",
    ask: stateOfPlugin,
    answer: /^pending$/,
  },

  SetHostNameTask: {
    fill: { "Host name": "heron" },
    ask: "hostname",
    answer: /^heron$/,
  },
  SetTimeZoneTask: {
    fill: { "Time zone": "Lisbon" },
    ask: "readlink /etc/localtime",
    answer: /Lisbon$/,
  },
  RecordHistoryTask: {
    // The Task asks only that the program is there. tests/system/history_test.ts has the real one.
    before: "ln -s /bin/true /usr/bin/sadf",
    fill: { "Days to keep": "40" },
    ask: "cat /etc/sysstat/sysstat",
    answer: /^HISTORY=40$/,
  },
  RebootTask: { fill: { "In how many minutes": "60" } },
  ShutDownTask: { fill: { "In how many minutes": "60" } },
  CancelShutdownTask: {
    before: "shutdown +60",
    ask: "ls /run/systemd/shutdown",
    answer: /^$/,
  },

  ReniceProcessTask: {
    item: "dozer",
    fill: { "Nice value": "17" },
    ask: "ps -C dozer -o nice=",
    answer: /17/,
  },
  SignalProcessTask: {
    item: "dozer",
    fill: { Signal: "KILL" },
    ask: unit("Result", "dozer"),
    answer: /^signal$/,
  },

  ClearFailedTask: {
    ready: async ({ root }) =>
      (await root.attrs("UnitCategory", "dozer.service")).failure,
    item: "dozer.service",
    ask: unit("ActiveState", "dozer"),
    answer: /^inactive$/,
  },
  StartUnitTask: {
    item: "web.service",
    ask: unit("ActiveState"),
    answer: /^active$/,
  },
  ReloadUnitTask: {
    item: "web.service",
    ask: "ls /run/reloaded",
    answer: /reloaded/,
  },
  RestartUnitTask: {
    item: "web.service",
    ask: "journalctl -u web | grep -c Started",
    answer: /^2$/,
  },
  StopUnitTask: {
    item: "web.service",
    ask: unit("ActiveState"),
    answer: /^inactive$/,
  },
  EnableUnitTask: {
    item: "web.service",
    ask: unit("UnitFileState"),
    answer: /^enabled$/,
  },
  DisableUnitTask: {
    item: "web.service",
    ask: unit("UnitFileState"),
    answer: /^disabled$/,
  },
  MaskUnitTask: {
    item: "web.service",
    ask: unit("UnitFileState"),
    answer: /^masked$/,
  },
  UnmaskUnitTask: {
    item: "web.service",
    ask: unit("UnitFileState"),
    answer: /^disabled$/,
  },
  StartInstanceTask: {
    item: "worker@.service",
    fill: { Instance: "one" },
    ask: unit("ActiveState", "worker@one"),
    answer: /^active$/,
  },
  ReloadUnitFilesTask: {
    before: "sed -i '1a Description=New' /lib/systemd/system/worker@.service",
    ask: unit("Description", "worker@one"),
    answer: /^New$/,
  },
  DefineServiceTask: {
    fill: { Name: "napper", Command: "sleep infinity" },
    ask: unit("ActiveState", "napper"),
    answer: /^active$/,
  },
  EditOverrideTask: {
    item: "napper.service",
    fill: { Override: "[Service]\nNice=7" },
    async ask({ root, cli, sh }) {
      // Otherwise its countdown would run out during a later recipe.
      const { pending } = await root.view("probation");
      for (const { id } of pending) await cli(["task", "keep", id]);
      return sh(unit("Nice", "napper"));
    },
    answer: /^7$/,
  },

  DefineScheduledJobTask: {
    fill: { Command: "touch chimed", Schedule: "30 3 1 1 *", "Run as": "lim" },
    ask: "crontab -lu lim",
    answer: /^30 3 1 1 \* touch chimed$/,
  },
  ModifyScheduledJobTask: {
    item: "touch chimed",
    fill: { Schedule: "@yearly" },
    ask: "crontab -lu lim",
    answer: /^@yearly touch chimed$/,
  },
  PauseScheduledJobTask: {
    item: "touch chimed",
    ask: "crontab -lu lim",
    answer: /^#paused: @yearly/,
  },
  ResumeScheduledJobTask: {
    item: "touch chimed",
    ask: "crontab -lu lim",
    answer: /^@yearly/,
  },
  RunScheduledJobTask: {
    item: "touch chimed",
    ask: "stat -c %U ~lim/chimed",
    answer: /^lim$/,
  },
  DeleteScheduledJobTask: {
    item: "touch chimed",
    ask: "crontab -lu lim",
    answer: /^$/,
    undone: /^@yearly/,
  },
  DefineTimerTask: {
    fill: { Name: "chime", Command: "true", Schedule: "yearly" },
    ask: unit("ActiveState", "chime.timer"),
    answer: /^active$/,
  },

  RefreshPackagesTask: { ask: "apt-cache policy app", answer: /Candidate: 2/ },
  UpgradePackagesTask: {
    item: "app",
    ask: "cat /etc/app.version",
    answer: /^2$/,
  },
  UpgradeAllTask: { ask: "cat /etc/tool.version", answer: /^2$/ },
  InstallPackagesTask: {
    fill: { Packages: "extra" },
    ask: "cat /etc/extra.version",
    answer: /^1$/,
  },
  RemovePackagesTask: {
    item: "extra",
    ask: "ls /etc/extra.version",
    answer: /^$/,
  },
  RepairPackagesTask: {
    before: "dpkg --unpack /srv/packages/pool/stable/extra_*",
    ask: "dpkg -s extra",
    answer: /ok installed/,
  },
  SetAutomaticUpdatesTask: {
    before: `${PACKAGE_FOLDER}
      offer stable unattended-upgrades 1; publish; apt-get update
      systemctl unmask apt-daily.timer apt-daily-upgrade.timer`,
    fill: { "Install security updates automatically": true },
    ask: "apt-config dump APT::Periodic::Unattended-Upgrade",
    answer: /"1"/,
  },

  // Its countdown stays on every page, so it comes last.
  ConfigureSshServerTask: {
    before: "ssh-keygen -A",
    fill: { Passwords: "Not allowed", "Only these users": "ada" },
    ask: "cat /etc/ssh/sshd_config.d/*",
    answer: /^PasswordAuthentication no\nAllowUsers ada$/m,
  },
};
