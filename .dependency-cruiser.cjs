const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

/** The engine's folders, from the bottom up. Each imports only those before it. */
const ENGINE = [
  ...[
    'game',
    'code',
    'stack',
    'threads',
    'values',
    'variables',
    'heaps',
    'places',
    'views',
    'expressions',
    'stops',
  ],
  ...[
    'output',
    'crashes',
    'os',
    'modules',
    'dumps',
    'guards',
    'run',
    'profile',
    'patches',
    'calls',
    'stepping',
    'breakpoints',
    'session',
    'live',
  ],
];
const inEngine = (folders) => `^adapter/engine/(${folders.join('|')})/`;

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid(
      'symbols-know-no-target',
      { path: '^symbols/' },
      // PowerPC's instructions know no target either, and linking a patch needs them.
      { path: '^(gdb-proxy|adapter|extension)/', pathNot: '^gdb-proxy/ppc/' },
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
      { path: '^adapter/(engine|flow)/' },
      { path: '^adapter/(dap|cli|library|bridge)/|@vscode/debug' },
    ),
    forbid('flow-stands-alone', { path: '^adapter/flow/' }, { path: '^adapter/engine/' }),
    forbid(
      'engine-has-no-other-files',
      {},
      { path: '^adapter/engine/', pathNot: inEngine(ENGINE) },
    ),
    ...ENGINE.map((folder, index) =>
      forbid(
        `${folder}-imports-nothing-above-it`,
        { path: inEngine([folder]) },
        { path: '^adapter/engine/', pathNot: inEngine(ENGINE.slice(0, index + 1)) },
      ),
    ),
    forbid('source-needs-no-tests', {}, { path: '^(test|scripts)/' }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
