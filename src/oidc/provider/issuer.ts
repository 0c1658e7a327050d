export function issuerOf(baseUrl: string): string {
  return `${baseUrl}/oidc`;
}
