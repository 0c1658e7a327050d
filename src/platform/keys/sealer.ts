/** AES-256-GCM under Stile's secret. A value opens only with the context it was sealed with. */
export interface Sealer {
  seal(plain: string, context: string): string;
  open(sealed: string, context: string): string;
}
