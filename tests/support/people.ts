// The accounts that every test machine has, and ways to look at them and to act as them.

export const passwordOf = (name) => `${name}'s pass: 1`;

/** What a test does on a machine through a shell. */
export function systemTools({ sh, attempt }) {
  const addUser = (name, flags = "") =>
    sh(`useradd -m -s /bin/bash ${flags} '${name}'; chpasswd`, {
      input: `${name}:${passwordOf(name)}\n`,
    });
  return {
    sh,
    attempt,
    addUser,
    /** `ada` is an administrator; `lim` and `dana` are not. */
    async addPeople() {
      await addUser("ada", "-G sudo");
      await addUser("lim");
      await addUser("dana");
    },
    /** The fields of an entry, or undefined. */
    entry: async (database, name) =>
      (await attempt(`getent ${database} '${name}'`)).stdout.match(/.+/)?.[0]
        .split(":"),
    /** `{pid, uid, args}` of every process but the first. */
    async processes() {
      const lines = (await sh("exec ps -eww -o pid=,uid=,stat=,args="))
        .matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm);
      return [...lines].map(([, pid, uid, args]) => ({
        pid: +pid,
        uid: +uid,
        args,
      }))
        .filter(({ pid, args }) => pid !== 1 && !args.startsWith("ps "));
    },
  };
}

/** What a test does through the server that `current` gives. */
export function peopleOn(current) {
  return {
    /** A socket that has signed in through PAM. */
    async as(username, password = passwordOf(username)) {
      const socket = await current().socket();
      [socket.token] = await socket.call("rpc/auth", { username, password });
      return socket;
    },
    /** A privilege without a plugin's name is one of the accounts plugin. */
    grant: (grantee, privilege, more = {}) =>
      current().root.run("GrantPrivilegeTask", {
        grantee,
        privilege: privilege.includes(".")
          ? privilege
          : `tickbird.accounts.${privilege}`,
        ...more,
      }),
  };
}
