/** How a token makes its codes. */
export interface TotpSettings {
  hash: 'sha1' | 'sha256' | 'sha512';
  digits: number;
  /** In seconds. */
  period: number;
  /** How many steps its clock is ahead. */
  drift: number;
}
