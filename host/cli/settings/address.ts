/** A URL's host name or address, without the brackets round an IPv6 one. */
export function hostOf(url: URL | string): string {
  return new URL(url).hostname.replace(/^\[|\]$/g, "");
}
