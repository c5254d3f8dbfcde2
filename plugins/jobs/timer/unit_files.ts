// The text of the unit files that a timer is made of.

export const UNIT_FOLDER = "/etc/systemd/system/";

const SHELL_LINE =
  /^ExecStart=\/bin\/sh -c "((?:[^"\\%$\n]|\\["\\]|%%|\$\$)*)"$/m;
const CALENDAR_LINE = /^OnCalendar=(.*[^\\\n])$/m;

/** systemd would otherwise expand `%` and `$` itself, before the shell sees them. */
function shellLine(command: string): string {
  const escaped = command.replace(/["\\]/g, "\\$&").replace(/[%$]/g, "$&$&");
  return `ExecStart=/bin/sh -c "${escaped}"`;
}

const countOf = (text: string, key: RegExp): number =>
  text.match(key)?.length ?? 0;

export function serviceText(
  { name, user, command }: { name: string; user: string; command: string },
): string {
  return `[Unit]
Description=Scheduled job ${name}

[Service]
Type=oneshot
User=${user}
WorkingDirectory=-~
${shellLine(command)}
`;
}

export function timerText(
  { name, schedule }: { name: string; schedule: string },
): string {
  return `[Unit]
Description=Scheduled job ${name}

[Timer]
OnCalendar=${schedule}

[Install]
WantedBy=timers.target
`;
}

/** The empty value clears every trigger that the timer had. */
export const overrideText = (schedule: string): string =>
  `[Timer]\nOnCalendar=\nOnCalendar=${schedule}\n`;

/** The command of a service that does nothing but give one to the shell, as `serviceText` does. */
export function commandIn(service: string): string | undefined {
  if (countOf(service, /^\s*ExecStart\s*=/gm) !== 1) return undefined;
  return SHELL_LINE.exec(service)?.[1]?.replace(/[\\%$](.)/g, "$1");
}

export const withCommand = (service: string, command: string): string =>
  service.replace(SHELL_LINE, () => shellLine(command));

/** The timer with another schedule, or undefined unless it has just one trigger, by the calendar. */
export function withSchedule(
  timer: string,
  schedule: string,
): string | undefined {
  return countOf(timer, /^\s*On(Calendar|\w+Sec)\s*=/gm) === 1 &&
      CALENDAR_LINE.test(timer)
    ? timer.replace(CALENDAR_LINE, () => `OnCalendar=${schedule}`)
    : undefined;
}
