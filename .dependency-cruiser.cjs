const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid(
      'symbols-know-no-target',
      { path: '^symbols/' },
      { path: '^(gdb-proxy|adapter|extension)/' },
    ),
    forbid(
      'proxy-knows-no-symbols',
      { path: '^gdb-proxy/' },
      { path: '^(symbols|adapter|extension)/' },
    ),
    forbid('adapter-knows-no-editor', { path: '^adapter/' }, { path: '^extension/' }),
    forbid(
      'vscode-only-in-extension',
      { pathNot: '^extension/' },
      { path: '^vscode$|@types/vscode' },
    ),
    forbid(
      'engine-knows-no-dap',
      { path: '^adapter/(engine|ppc)/' },
      { path: '^adapter/(dap|cli|library)/|@vscode/debug' },
    ),
    forbid('ppc-stands-alone', { path: '^adapter/ppc/' }, { path: '^adapter/engine/' }),
    forbid('source-needs-no-tests', {}, { path: '^(test|scripts)/' }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
