export function isRpId(text: string): boolean {
  return text.length < 254 && /^[a-z\d-]+(\.[a-z\d-]+)*$/i.test(text);
}

/** Whether a browser lets this host use passkeys of that RP ID without asking the RP's own site. */
export function isUnderRpId(host: string, rpId: string): boolean {
  return host === rpId || host.endsWith(`.${rpId}`);
}
