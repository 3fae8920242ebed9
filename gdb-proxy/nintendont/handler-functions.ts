/**
 * What the stub's code in the game runs while it reports a stop. A trap in any of it enters the
 * handler again, for good. OSReport goes by many names, so the whole printf family is here.
 */
export const HANDLER_FUNCTIONS: readonly RegExp[] = [
  /^(umbra_gdb_|gdb_exc_|umbraIsNintendont\b)/,
  /^(save_ctx_to_shm|restore_shm_to_ctx|process_ic_inval|(save|restore)_timebase)\b/,
  /^(OSV?Report\w*|OSLoadContext|AI(Start|Stop)DMA)\b/,
  /^(DC(Invalidate|Flush)Range|ICInvalidateRange|ICFlashInvalidate)\b/,
  /^_*(v?(f|s|sn)?printf(_r)?|pformatter|FileWrite|write_console)\b/,
];
