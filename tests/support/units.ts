/** A script that installs unit files, given by name, as a package would. */
export function installUnits(units) {
  const writes = Object.entries(units).map(([name, text]) =>
    `cat >'/lib/systemd/system/${name}' <<'END'\n${text}\nEND`
  );
  return [...writes, "systemctl daemon-reload"].join("\n");
}

/** A service that runs until it is stopped. */
export const daemon = (unit = "", service = "") =>
  `[Unit]\nStartLimitBurst=1000\n${unit}\n[Service]\nExecStart=/bin/sleep infinity\n${service}
[Install]\nWantedBy=multi-user.target`;
