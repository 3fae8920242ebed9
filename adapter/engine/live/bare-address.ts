/** In Live Watch, `0x80401234` or `80401234,f` means the word that lies there. */
export function withAddressRead(expression: string): string {
  return expression.replace(/^\s*(?:0x)?([89cd][\da-f]{7})\s*(?=,\s*\w\s*$|$)/i, '*(u32 *)0x$1');
}
