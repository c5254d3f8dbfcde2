// The schemas that several Tasks share. Their messages are resource keys.
import { field, z } from "@tickbird/sdk";
import { tidyPath } from "../system/home.ts";

/** The most that PAM passes on whole. */
const MAX_PASSWORD_BYTES = 511;

export const byteLength = (text: string): number =>
  new TextEncoder().encode(text).length;

/** A name for a new user or group. Existing names may be anything. */
export const NewName = z.string().min(1)
  .max(32, "Error.nameTooLong")
  .regex(/^\w[\w.-]*\$?$/, "Error.nameCharacters")
  .regex(/\D/, "Error.nameDigits");

export const FullName = z.string().max(512)
  .regex(/^[^:\p{Cc}]*$/u, "Error.fullNameCharacters")
  .refine((text) => text.isWellFormed(), "Error.fullNameCharacters");

export const Password = field.password()
  .refine(
    (text) => !/\p{Cc}/u.test(text) && text.isWellFormed(),
    "Error.passwordCharacters",
  )
  .refine(
    (text) => byteLength(text) <= MAX_PASSWORD_BYTES,
    "Error.passwordTooLong",
  );

export const Path = z.string().max(1024).regex(
  /^\/[^:\p{Cc}]*$/u,
  "Error.path",
);

export const Home = Path.refine((path) => tidyPath(path) !== "/", "Error.path")
  .transform(tidyPath);

/** 65535 and 2^32 - 1 mean "no id" to the kernel. */
export const Id = z.int().min(0).max(2 ** 32 - 2).refine(
  (id) => id !== 65535,
  "Error.idReserved",
);

/** The first two days of 1970 have meanings of their own in the shadow file. */
export const Day = z.iso.date().refine(
  (date) => date > "1970-01-02",
  "Error.dateTooEarly",
);

/** A date, or empty for none. */
export const DayOrNone = z.union([z.literal(""), Day], "Error.date").meta({
  format: "date",
});
