import { quote, ResourceError } from "./resource_error.ts";

type Numeric = number | bigint;
type Formatter = (value: Numeric) => string;

// Intl does not know which currency a region uses.
const EURO_REGIONS =
  "AT BE CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK";
const CURRENCIES =
  "ARS AUD BRL CAD CHF CLP CNY COP CZK DKK GBP INR JPY KRW MXN NOK NZD PLN SEK USD";
const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

const AFFIX = "((?:'[^']*'|[^'#0,.;])*)";
const NUMBER = "([#,]*(?:0[0,]*)?)(\\.0*#*)?(?:E(0+))?";
const SUBPATTERN = `${AFFIX}(?:(?=[#0,.])${NUMBER}${AFFIX})?`;
const PATTERN = new RegExp(`^${SUBPATTERN}(?:;${SUBPATTERN})?$`);

/** Compiles the style of `{n,number,style}`: nothing, a keyword or a `DecimalFormat` pattern. */
export function numberFormat(style: string, locale: string): Formatter {
  switch (style.trim().toLowerCase()) {
    case "":
      return intlFormat(locale, { maximumFractionDigits: 3 });
    case "integer":
      return intlFormat(locale, { maximumFractionDigits: 0 });
    case "percent": {
      const format = intlFormat(locale, {
        style: "unit",
        unit: "percent",
        maximumFractionDigits: 0,
      });
      return (value) => format(times(value, 100));
    }
    case "currency": {
      const format = intlFormat(locale, {
        style: "currency",
        currency: currencyOf(locale),
      });
      return (value) => format(value).replace(/(XXX|¤)\s?/, "¤");
    }
    case "bytes":
      return bytesFormat(locale);
    default:
      return decimalFormat(style, locale);
  }
}

/** Java has no such style. A size in the binary unit that keeps it under 1,000. */
function bytesFormat(locale: string): Formatter {
  const whole = intlFormat(locale, { maximumFractionDigits: 0 });
  const fine = intlFormat(locale, { maximumFractionDigits: 1 });
  return (value) => {
    let size = Number(value);
    let unit = 0;
    while (Math.abs(size) >= 999.5 && unit < BYTE_UNITS.length - 1) {
      size /= 1024;
      unit++;
    }
    const format = unit > 0 && Math.abs(size) < 100 ? fine : whole;
    return `${format(size)} ${BYTE_UNITS[unit]}`;
  };
}

function intlFormat(
  locale: string,
  options: Intl.NumberFormatOptions,
): Formatter {
  const intl = new Intl.NumberFormat(locale, {
    useGrouping: "always",
    roundingMode: "halfEven",
    ...options,
  });
  const places = intl.resolvedOptions().maximumFractionDigits ?? 0;
  const tie = new RegExp(`\\.\\d{${places}}5(e|$)`);
  const spell = (value: number): string =>
    options.notation === "scientific" ? value.toExponential() : String(value);
  // Intl rounds the shortest decimal spelling, where 0.15 is a tie. Java rounds the binary value,
  // which is a little less; spelling that out makes the two agree.
  return (value) =>
    typeof value === "number" && tie.test(spell(value))
      ? intl.format(value.toPrecision(100) as `${number}`)
      : intl.format(value);
}

function decimalFormat(pattern: string, locale: string): Formatter {
  const [
    ,
    prefix = "",
    whole = "",
    fraction = "",
    exponent,
    suffix = "",
    ...negative
  ] = PATTERN.exec(pattern) ?? [];
  const places = Math.max(fraction.length - 1, 0);
  const malformed = !/[#0]/.test(whole + fraction) || whole.endsWith(",") ||
    places > 100;
  if (malformed || (exponent && whole !== "0")) {
    throw new ResourceError(
      `number pattern ${quote(pattern)} is malformed or not supported`,
    );
  }
  // A pattern with a point and no zero still shows one digit, next to the point.
  const implied = fraction !== "" && !(whole + fraction).includes("0");
  const minWhole = implied && whole !== "" ? 1 : zeros(whole);
  const groupSize = whole.includes(",")
    ? whole.length - 1 - whole.lastIndexOf(",")
    : 0;
  const digits = intlFormat("en", {
    useGrouping: false,
    notation: exponent ? "scientific" : "standard",
    minimumFractionDigits: implied && whole === "" ? 1 : zeros(fraction),
    maximumFractionDigits: places,
  });
  const sample = new Intl.NumberFormat(locale).formatToParts(-1234567.5);
  const symbol = (type: string): string =>
    sample.find((part) => part.type === type)?.value ?? "";
  const affix = (text: string): string =>
    text.replace(
      /''|'((?:[^']|'')*)'|¤¤?|-/g,
      (token: string, quoted?: string) => {
        if (token === "-") return symbol("minusSign");
        if (token[0] === "¤") {
          return token === "¤" ? currencySign(locale) : currencyOf(locale);
        }
        return quoted?.replaceAll("''", "'") ?? "'";
      },
    );
  const unquoted = (prefix + suffix).replace(/'[^']*'/g, "");
  const scale = unquoted.includes("%")
    ? 100
    : unquoted.includes("‰")
    ? 1000
    : 1;
  const [minusPrefix = "", , , , minusSuffix = ""] = negative;
  const distinct = negative.some(Boolean) &&
    (minusPrefix !== prefix || minusSuffix !== suffix);
  const positiveAffixes = [prefix, suffix].map(affix);
  const negativeAffixes =
    (distinct ? [minusPrefix, minusSuffix] : [`-${prefix}`, suffix]).map(affix);

  const magnitude = (value: Numeric): string => {
    if (value === Infinity) return "∞";
    const [mantissa = "", power = ""] = digits(value).split("E");
    const [integer = "", decimals = ""] = mantissa.split(".");
    let text = (integer === "0" && decimals ? "" : integer).padStart(
      minWhole,
      "0",
    );
    for (
      let at = text.length - groupSize;
      groupSize > 0 && at > 0;
      at -= groupSize
    ) {
      text = text.slice(0, at) + symbol("group") + text.slice(at);
    }
    if (decimals || fraction === ".") text += symbol("decimal") + decimals;
    if (!exponent) return text;
    return `${text}E${
      power.replace(/\d+/, (size) => size.padStart(exponent.length, "0"))
    }`;
  };
  return (value) => {
    if (Number.isNaN(value)) return "NaN";
    const minus = value < 0 || Object.is(value, -0);
    const [before, after] = minus ? negativeAffixes : positiveAffixes;
    return before + magnitude(times(value, minus ? -scale : scale)) + after;
  };
}

function zeros(text: string): number {
  return text.split("0").length - 1;
}

function times(value: Numeric, factor: number): Numeric {
  return typeof value === "bigint" ? value * BigInt(factor) : value * factor;
}

function currencyOf(locale: string): string {
  const { region } = new Intl.Locale(locale);
  if (!region) return "XXX";
  if (EURO_REGIONS.includes(region)) return "EUR";
  return CURRENCIES.split(" ").find((code) => code.startsWith(region)) ?? "XXX";
}

function currencySign(locale: string): string {
  const intl = new Intl.NumberFormat(locale, {
    style: "currency",
    currency: currencyOf(locale),
  });
  const sign = intl.formatToParts(0).find(({ type }) => type === "currency")
    ?.value;
  return sign?.replace("XXX", "¤") ?? "¤";
}
