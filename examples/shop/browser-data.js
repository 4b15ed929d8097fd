// What an AReq says of the cardholder's browser. Browsers report values that EMV 3-D Secure has no room for.
const DEPTHS = [1, 4, 8, 15, 16, 24, 32, 48];
const LONGEST_LANGUAGE = 8;

/** zh-Hans-CN becomes zh-Hans. */
function shortLanguage(tag) {
  return tag.length <= LONGEST_LANGUAGE || !tag.includes("-") ? tag : shortLanguage(tag.replace(/-[^-]*$/, ""));
}

/** `fromScript` is what the checkout's script has put into the form. */
export function browserOf({ headers, socket }, fromScript) {
  const [width, height, depth, timezoneOffset, language] = fromScript.split(",");
  return {
    browserIP: socket.remoteAddress,
    browserAcceptHeader: headers.accept,
    browserUserAgent: headers["user-agent"],
    browserLanguage: shortLanguage(language),
    browserJavaEnabled: false,
    browserScreenWidth: width,
    browserScreenHeight: height,
    browserColorDepth: String(DEPTHS.findLast((each) => each <= depth) ?? 1),
    browserTZ: timezoneOffset,
  };
}
