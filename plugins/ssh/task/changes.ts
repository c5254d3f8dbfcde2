// What the Task's data asks for, as changes to the settings in effect.
import { oncePerRequest, type UserContext, z } from "@tickbird/sdk";
import { readServer, type Server } from "../system/server.ts";
import { joinWords, splitWords } from "../system/syntax.ts";

const YesOrNo = z.enum(["yes", "no"]);

/** Each field is named after its keyword. */
export const Data = z.object({
  passwordAuthentication: YesOrNo.optional(),
  permitRootLogin: z.enum([
    "yes",
    "prohibit-password",
    "forced-commands-only",
    "no",
  ]).optional(),
  port: z.int().min(1).max(65_535).optional(),
  allowUsers: z.string().max(4000).optional(),
  allowGroups: z.string().max(4000).optional(),
  denyUsers: z.string().max(4000).optional(),
  denyGroups: z.string().max(4000).optional(),
  kbdInteractiveAuthentication: YesOrNo.optional(),
});
export type Data = z.infer<typeof Data>;
export type Field = keyof Data;

export const LISTS = [
  "allowUsers",
  "allowGroups",
  "denyUsers",
  "denyGroups",
] as const;

export interface Change {
  /** The input that asked for it. */
  readonly field: Field;
  readonly name: string;
  readonly key: string;
  /** None removes a list. */
  readonly words: readonly string[];
}

export const serverOf = oncePerRequest((context: UserContext) =>
  readServer(context)
);

/** People also separate names by commas, which sshd would take as part of one. Hosts keep theirs. */
export function entriesOf(text: string): string[] {
  const entries = splitWords(text.replace(/[\r\n]/g, " ")).flatMap((word) =>
    word.includes("@") ? word.replace(/,+$/, "") : word.split(",")
  );
  return [...new Set(entries.filter(Boolean))];
}

/** The data that changes nothing. A setting that does not fit its input, as several ports, is left out. */
export function presentData({ values }: Server): Data {
  const text = (field: Field): string =>
    joinWords(values.get(field.toLowerCase()) ?? []);
  const { shape } = Data;
  return {
    passwordAuthentication:
      shape.passwordAuthentication.safeParse(text("passwordAuthentication"))
        .data,
    permitRootLogin:
      shape.permitRootLogin.safeParse(text("permitRootLogin")).data,
    port: shape.port.safeParse(Number(text("port"))).data,
    ...Object.fromEntries(
      LISTS.map((field) => [field, shape[field].safeParse(text(field)).data]),
    ),
  };
}

/** Whether PAM's questions are a second way to give a password, and not a required second factor. */
function pamTakesPasswords({ values, directives }: Server): boolean {
  const isRequired = directives.some(({ key, words }) =>
    key === "authenticationmethods" &&
    words.join().includes("keyboard-interactive")
  );
  return !isRequired && values.get("usepam")?.[0] === "yes" &&
    values.get("kbdinteractiveauthentication")?.[0] === "yes";
}

export function changesOf(data: Data, server: Server): Change[] {
  const present = presentData(server);
  const changes = Data.keyof().options.flatMap((field): Change[] => {
    const value = data[field];
    if (value === undefined || value === present[field]) return [];
    const key = field.toLowerCase();
    const words = entriesOf(`${value}`);
    if (joinWords(words) === joinWords(server.values.get(key) ?? [])) return [];
    return [{
      field,
      key,
      words,
      name: field.charAt(0).toUpperCase() + field.slice(1),
    }];
  });
  const endsPasswords = changes.some(({ field, words }) =>
    field === "passwordAuthentication" && words[0] === "no"
  );
  if (
    endsPasswords && !data.kbdInteractiveAuthentication &&
    pamTakesPasswords(server)
  ) {
    changes.push({
      field: "passwordAuthentication",
      name: "KbdInteractiveAuthentication",
      key: "kbdinteractiveauthentication",
      words: ["no"],
    });
  }
  return changes;
}
