/** A sandboxed page has an origin of its own, so it is another site than the shop even on the shop's own host. */
export function asOwnSite(headers: Record<string, string>): Record<string, string> {
  const policy = `${headers["content-security-policy"]}; sandbox allow-forms allow-scripts allow-top-navigation`;
  return { ...headers, "content-security-policy": policy };
}
