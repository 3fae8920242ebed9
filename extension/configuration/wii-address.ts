import * as vscode from 'vscode';
import { saveSetting } from './dolphin-path';

const hostAndPort = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;

/** `${command:wiiAddress}` in a configuration asks the first time, and keeps the answer. */
export function registerWiiAddress(context: vscode.ExtensionContext): void {
  context.subscriptions.push(
    vscode.commands.registerCommand('antumbra.getWiiAddress', () => savedAddress() || askAddress()),
    vscode.commands.registerCommand('antumbra.setWiiAddress', async (startsAgain?: boolean) => {
      const address = await askAddress();
      if (address && startsAgain === true)
        await vscode.commands.executeCommand('antumbra.startAgain');
      return address;
    }),
  );
}

function savedAddress(): string {
  return vscode.workspace.getConfiguration('antumbra').get('wiiAddress', '').trim();
}

async function askAddress(): Promise<string | undefined> {
  const answer = await vscode.window.showInputBox({
    title: "The Wii's address",
    prompt: 'It is kept in the antumbra.wiiAddress setting. The port is 2159 unless you add one.',
    placeHolder: 'IP address or host name',
    value: savedAddress(),
    ignoreFocusOut: true,
    validateInput: (text) =>
      hostAndPort.test(text.trim()) ? undefined : 'Enter an IP address or host name, or host:port.',
  });
  const address = answer?.trim();
  if (!address) return undefined;
  await saveSetting('wiiAddress', address);
  return address;
}
