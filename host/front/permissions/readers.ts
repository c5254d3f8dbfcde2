// Command lines that are known to do nothing but read, and so may run as root without being root.
import {
  type Invocation,
  type Param,
  PLACEHOLDER,
} from "../../../plugins/sdk/manifest_command.ts";

type Params = Readonly<Record<string, Param>>;

/** In the lines below, this stands for a value that is one word, and no option. */
const VALUE = "?";
/** This stands for an account's name, which is one argument but may hold blanks and semicolons. */
const NAME = "~";
const WORD = String.raw`[\w?~/][\w?~/.:@,=+-]*`;
/** nft joins its arguments and parses them anew, so a name could bring in a second command. */
const NFT_WORD = String.raw`[\w?][\w?.-]*`;
const MAX_LINES = 256;

const any = (...words: string[]): string => `( (${words.join("|")}))*`;
const IPTABLES = any("-[wnvx]", "--line-numbers", `-t ${WORD}`);
const SYSTEMD = any(
  "-[alq]",
  "--(all|full|plain|quiet|value|failed|no-pager|no-legend|)",
  `--(type|state|property|output|lines)=${WORD}`,
  "-[pPto]",
  WORD,
);
const SYSTEMD_OPTIONS = any("--(plain|no-pager|no-legend|root=)");
const LVM = any("--(noheadings|nosuffix|reportformat|units)", "-[ao]", WORD);

/** By program: all of its arguments, each with a blank before it. */
const READING: Readonly<Record<string, string>> = {
  "nft": any("-[ajnsty]", "--(json|handle|numeric|stateless|terse)") +
    `( list${any(NFT_WORD)}| (-c|--check) (-f|--file) ${WORD})`,
  "ip6?tables": `${IPTABLES} (-[SL]|--list|--list-rules)( ${WORD})?${IPTABLES}`,
  "ip6?tables-save": any("-c", `-t ${WORD}`),
  "ufw": ` (status|show|app list|app info)${any(WORD)}`,
  "firewall-cmd": any(
    "--(state|permanent)",
    `--(zone|(list|get|info|query)-[a-z-]+)(=${WORD})?`,
  ),
  "ip": any("-(j|json|d|details|s|br|4|6)") +
    ` (addr|address|link|route|rule|neigh)( (show|list)${any(WORD)})?`,
  "ss": any("-[Htulnpaxe46]+"),
  "sshd": ` -[tTG]${any(`-[fC] ${WORD}`)}`,
  "visudo": `${any("-[qs]")} (-c[qs]*f?|--check)${any("-[qsf]", WORD)}`,
  "crontab": `( -u ${WORD})? -l( -u ${WORD})?`,
  "(ba|da)?sh": ` -n ${WORD}`,
  "systemctl": `${SYSTEMD_OPTIONS} (show|status|cat|(list|is)-[a-z-]+)` +
    SYSTEMD,
  "findmnt": any("--(verify|json|tab-file)", "-[JFbno]", WORD),
  "lsblk|df": any("--(json|bytes|paths|output)", "-[JObPTiklnop]+", WORD),
  "blkid": any("-[pos]", WORD),
  "[lp]vs|vgs": LVM,
  "smartctl": any("-[aAHijx]", "--(json|all|health|info)", WORD),
  "grep": ` -[EFivx]*q[EFivx]* [^ ;-][^ ;]* ${WORD}`,
  "id|uptime|who": any("-[a-zA-Z]", WORD),
};

const READERS = Object.entries(READING).map(([program, args]) =>
  new RegExp(`^(/usr)?/s?bin/(${program})${args}$`)
);

/** A pattern made only of these pieces cannot match a blank, a quote or a semicolon. */
const ONE_WORD =
  /^([\w|()?:+*{},@-]|\\[wd.]|\[(a-[fz]|A-[FZ]|[01]-9|\\[wd.-]|[\w.:@])+-?\])*$/;

/** What a parameter can put on the command line. A semicolon stands for anything at all. */
function valuesOf(param: Param | undefined): readonly string[] {
  if (param?.type === "user" || param?.type === "group") return [NAME];
  if (param?.type === "choice") {
    return param.choices.map((choice) => /\s/.test(choice) ? ";" : choice);
  }
  const isWord = param?.type === "text"
    ? ONE_WORD.test(param.pattern)
    : param?.type !== "path";
  return [isWord ? VALUE : ";"];
}

/** Every command line that the words can become, or undefined if there are too many. */
function linesOf(
  { program, args }: Invocation,
  params: Params,
): string[] | undefined {
  let lines = [program];
  for (const group of args) {
    const text = ` ${[group].flat().join(" ")}`.replaceAll("{root}", "");
    let forms = [text];
    for (const [placeholder, name = ""] of text.matchAll(PLACEHOLDER)) {
      const param = params[name];
      forms = valuesOf(param).flatMap((value) =>
        forms.map((form) => form.replace(placeholder, () => value))
      );
      if (param?.optional || (param && "repeat" in param && param.repeat)) {
        forms.push("");
      }
      if (forms.length * lines.length > MAX_LINES) return undefined;
    }
    lines = lines.flatMap((line) => forms.map((form) => line + form));
  }
  return lines;
}

/** Whether it only reads, whatever values the plugin gives it. */
export function onlyReads(invocation: Invocation, params: Params): boolean {
  // A word with a blank in it would look like two here, and be one to the program.
  const hasBlank = invocation.args.flat().some((word) => /\s/.test(word));
  const lines = linesOf(invocation, params);
  return invocation.stdin === undefined && !hasBlank && !!lines &&
    lines.every((line) =>
      line.length < 1000 && READERS.some((reader) => reader.test(line))
    );
}
