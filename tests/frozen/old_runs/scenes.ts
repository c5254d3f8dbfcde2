// The runs that release 0.1.0 made for `0.1.0.json`. Each has accounts of its own, so that any can be
// undone first. `look` prints what a run changes.

/** A well-formed public key that differs for each letter. */
export const keyLine = (letter) =>
  `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${
    "A" + letter.repeat(42)
  } key ${letter}`;

export const keyFile = (user) => `/home/${user}/.ssh/authorized_keys`;

const passwd = (name) =>
  `getent passwd ${name}; getent shadow ${name}; id ${name}`;
const group = (name) => `getent group ${name}`;
const [a, b, c] = ["a", "b", "c"].map(keyLine);

/** What the key files hold before the runs. */
export const KEY_FILES = {
  [keyFile("adder")]: `${a}\n`,
  [keyFile("remover")]: `# Keys\n${a}\nno-pty ${b} \r\n${c}\n`,
  [`${keyFile("remover")}2`]: `${keyLine("d")}\n`,
  [keyFile("copier")]: `${a}\n${b}\nno-pty ${a}`,
};

export const USERS =
  "first adder remover copier renamed mover locked unlocked ager forced member"
    .split(" ");

export const PREPARATION = `
usermod --lock --expiredate 1970-01-02 unlocked
groupadd -g 3001 kept; groupadd -g 3002 -U member doomed`;

/** `key` is the letter of the key to remove. */
export const SCENES = {
  first: { task: "AddSshKeyTask", data: { key: b } },
  adder: { task: "AddSshKeyTask", data: { key: b } },
  remover: { task: "RemoveSshKeyTask", key: "a" },
  copier: { task: "RemoveSshKeyTask", key: "a" },
  made: {
    task: "DefineUserAccountTask",
    data: { userName: "made", password: "A first pass: 1" },
    isNew: true,
    look: `${passwd("made")}; ls -d /home/made`,
  },
  imported: {
    task: "ImportUsersTask",
    data: { file: btoa("User name,Password\nimported,A first pass: 1\n") },
    isNew: true,
    look: passwd("imported"),
  },
  renamed: {
    task: "ModifyUserAccountTask",
    data: { userName: "other", fullName: "An Other", shell: "/bin/sh" },
    look: `${passwd("renamed")}; ${passwd("other")}`,
  },
  mover: {
    task: "ModifyUserAccountTask",
    data: { home: "/home/moved", uid: 2500 },
    look: `${passwd("mover")}; stat -c %n:%u /home/move*`,
  },
  locked: { task: "LockUserAccountTask", look: passwd("locked") },
  unlocked: { task: "UnlockUserAccountTask", look: passwd("unlocked") },
  ager: {
    task: "SetExpiryTask",
    data: { expires: "2099-01-01", warnDays: 3 },
    look: passwd("ager"),
  },
  forced: { task: "ForcePasswordChangeTask", look: passwd("forced") },
  founded: {
    task: "DefineGroupTask",
    data: { name: "founded", gid: 3003 },
    isNew: true,
    look: group("founded"),
  },
  kept: {
    task: "ModifyGroupTask",
    data: { members: ["member"] },
    look: group("kept"),
  },
  doomed: { task: "DeleteGroupTask", look: group("doomed") },
};

/** What a scene's `look` prints, whether or not its accounts exist. */
export const lookAt = async ({ attempt }, { look }) =>
  look && (await attempt(look)).stdout;
