// A real nginx in front of a test machine's server. It ends with the machine.

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** The `location` block that the manual gives, for this machine's server. */
export function manualLocation(machine) {
  const manual = Deno.readTextFileSync(
    new URL("../../docs/running.md", import.meta.url),
  );
  return /```nginx\n([^]*?)```/.exec(manual)[1].replace(
    "127.0.0.1:12150",
    new URL(machine.url).host,
  );
}

export async function startNginx(
  machine,
  { port, tls = false, location = manualLocation(machine) },
) {
  const folder = `/srv/nginx-${port}`;
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((
    name,
  ) => `${name}_temp_path ${name};`);
  const secured = tls
    ? "ssl; ssl_certificate cert; ssl_certificate_key key"
    : "";
  await machine.sh(
    `mkdir ${folder}; cd ${folder}; cat >nginx.conf
    ${
      tls
        ? "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert 2>/dev/null"
        : ""
    }
    nginx -p ${folder} -e error.log -c nginx.conf >/dev/null 2>&1`,
    {
      input: `user root; pid nginx.pid; events {} http { access_log off; ${
        temporary.join(" ")
      }
        server { listen 127.0.0.1:${port} ${secured}; ${location} } }`,
    },
  );
}
