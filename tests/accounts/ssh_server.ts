// Makes keys, and asks a real sshd whom they let in. The two talk over a pipe, not over a network.

export async function newKey({ sh }, name, type = "-t ed25519") {
  await sh(`ssh-keygen -q ${type} -N '' -C ${name} -f /srv/${name}`);
  return {
    name,
    line: await sh(`cat /srv/${name}.pub`),
    fingerprint: await sh(`ssh-keygen -lf /srv/${name}.pub | cut -d' ' -f2`),
  };
}

/** The server's settings, in place of any that a test set before. */
export const configureSshd = ({ sh }, lines = "") =>
  sh("cat >/etc/ssh/sshd_config", { input: `UsePAM yes\n${lines}\n` });

/** It leaves /run/sshd missing, as it is on a machine whose server is stopped. */
export async function letsIn({ attempt }, { name }, user) {
  const { stderr } = await attempt(`
    mkdir -p /run/sshd
    ssh -v -F /dev/null -o BatchMode=yes -o IdentitiesOnly=yes -o StrictHostKeyChecking=no \\
      -o UserKnownHostsFile=/dev/null -o ProxyCommand='/usr/sbin/sshd -i' \\
      -i /srv/${name} ${user}@localhost true
    rmdir /run/sshd`);
  return stderr.includes("Authenticated to localhost");
}
