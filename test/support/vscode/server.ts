import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../paths';
import { startChild, temporaryFolder } from '../processes';
import { launchBrowser } from './browser';
import { Workbench } from './workbench';

const run = promisify(execFile);

const quietSettings = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  // A stop or a starting window moves the focus a moment later, which would close a quick pick.
  'workbench.quickOpen.closeOnFocusLost': false,
  'debug.openDebug': 'openOnDebugBreak',
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'chat.commandCenter.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoUpdate': false,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'json.schemaDownload.enable': false,
  'remote.autoForwardPorts': false,
  'git.enabled': false,
};

export interface VsCode {
  install(vsix: string): Promise<void>;
  /** A new window on a folder. */
  open(folder: string): Promise<Workbench>;
  stop(): Promise<void>;
}

/** Packages what is in dist/ now. */
export async function packageExtension(): Promise<string> {
  const vsix = join(temporaryFolder(), 'antumbra.vsix');
  await run(process.execPath, [join(ROOT, 'scripts/package.mjs'), vsix, '--no-build']);
  return vsix;
}

/** Real VS Code on loopback, with a throw-away profile and our .vsix installed. */
export async function startVsCode(settings: object = {}): Promise<VsCode> {
  const profile = temporaryFolder();
  mkdirSync(join(profile, 'data/User'), { recursive: true });
  const resetSettings = () =>
    writeFileSync(
      join(profile, 'data/User/settings.json'),
      JSON.stringify({ ...quietSettings, ...settings }),
    );
  resetSettings();
  const env = {
    PATH: process.env.PATH,
    HOME: profile,
    TMPDIR: profile,
    EXTENSIONS_GALLERY: '{}',
    DOLPHIN_EMU_USERPATH: join(profile, 'dolphin'),
  };
  const installer = await run(process.execPath, [join(__dirname, 'install.mjs')]);
  const codeServer = [
    installer.stdout.trim(),
    ...['--user-data-dir', join(profile, 'data'), '--extensions-dir', join(profile, 'extensions')],
  ];
  const install = async (vsix: string): Promise<void> =>
    void (await run(process.execPath, [...codeServer, '--install-extension', vsix], { env }));
  await install(await packageExtension());

  const off = ['telemetry', 'update-check', 'workspace-trust', 'proxy'];
  const flags = ['--bind-addr=127.0.0.1:0', '--auth=none', ...off.map((x) => `--disable-${x}`)];
  const server = startChild(process.execPath, [...codeServer, ...flags], { env, detached: true });
  const url = await new Promise<string>((resolve, reject) => {
    let output = '';
    server.process.stdout.on('data', (text) => {
      const [, address] = /listening on (http:\S+)\s/.exec((output += text)) ?? [];
      if (address) resolve(address);
    });
    void server.exited.then(() => reject(new Error(`code-server quit: ${server.stderr()}`)));
  });
  const browser = await launchBrowser();

  return {
    install,
    async open(folder) {
      // What one suite has saved must not reach the next.
      resetSettings();
      const page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
      page.setDefaultTimeout(90_000);
      await page.goto(`${url}?folder=${encodeURIComponent(folder)}`);
      await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
      return new Workbench(page);
    },
    async stop() {
      await browser.close();
      server.process.kill('SIGTERM');
      await server.exited;
    },
  };
}
