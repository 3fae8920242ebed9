import { basename } from 'node:path';
import type { FrameLocator, Locator, Page } from 'playwright-core';

type Text = string | RegExp;

const debugPanes = ['Variables', 'Watch', 'Call Stack', 'Breakpoints', 'Live Watch', 'Modules'];

/** One VS Code window, driven by keyboard and mouse. Each call waits for what it needs to show. */
export class Workbench {
  constructor(readonly page: Page) {}

  press(key: string): Promise<void> {
    return this.page.keyboard.press(key);
  }

  /** An entry of the open quick pick. */
  choice(text: Text): Locator {
    // A closed pick keeps its rows.
    const rows = this.page.locator('.quick-input-list .monaco-list-row:visible');
    return rows.filter({ hasText: text }).first();
  }

  /** Leaves the mouse alone, or a tooltip could come to cover the next entry. */
  choose(text: Text): Promise<void> {
    return this.choice(text).dispatchEvent('click');
  }

  /** Answers the input box whose prompt holds `prompt`. */
  async answer(prompt: Text, text?: string): Promise<void> {
    await this.page.locator('.quick-input-message', { hasText: prompt }).waitFor();
    const input = this.page.locator('.quick-input-box input');
    if (text !== undefined) await input.fill(text);
    await input.press('Enter');
  }

  /** In the dialog that a remote window has in place of the system's. */
  async chooseFile(title: Text, path: string): Promise<void> {
    await this.page.locator('.quick-input-title', { hasText: title }).waitFor();
    await this.choice('..').waitFor();
    const input = this.page.locator('.quick-input-box input');
    await input.fill(path);
    await this.choice(basename(path)).waitFor();
    await input.press('Enter');
  }

  async command(title: string): Promise<void> {
    await this.press('F1');
    await this.page.locator('.quick-input-box input').fill(`>${title}`);
    await this.choose(title);
  }

  async openFile(name: string, line = 1): Promise<void> {
    await this.press('Control+P');
    await this.page.locator('.quick-input-box input').fill(`${name}:${line}`);
    await this.choose(name);
    await this.status(`Ln ${line},`).waitFor();
    await this.page.locator('.monaco-editor.focused').waitFor();
  }

  async toggleBreakpoint(name: string, line: number): Promise<void> {
    await this.openFile(name, line);
    // Breakpoints are allowed once the extensions' manifests have been read.
    await this.page.locator('.statusbar-item', { hasText: /^\s*(C|C\+\+|Assembly)\s*$/ }).waitFor();
    await this.press('F9');
    await this.page.locator('.glyph-margin-widgets [class*=codicon-debug-breakpoint]').waitFor();
  }

  /** F5 with no launch.json. VS Code ignores it until the last start has been wound up, and nothing shows when. */
  async startBy(offer: string): Promise<void> {
    const isOffered = () =>
      this.choice(offer)
        .waitFor({ timeout: 3000 })
        .then(
          () => true,
          (error) => {
            if (error.name !== 'TimeoutError') throw error;
          },
        );
    for (let tries = 0; tries < 20; tries++) {
      await this.press('F5');
      if (await isOffered()) break;
    }
    await this.choose(offer);
  }

  /** An F5 that comes before the configurations are listed is lost. */
  async start(configuration: string): Promise<void> {
    await this.press('Control+Shift+D');
    await this.page.locator('.start-debug-action-item', { hasText: configuration }).waitFor();
    await this.press('F5');
  }

  async stopDebugging(): Promise<void> {
    await this.press('Shift+F5');
    await this.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  }

  /** Waits until the top frame is in that function and on that line. */
  async stoppedAt(name: string, line: number): Promise<void> {
    await this.row('Call Stack', name)
      .filter({ has: this.page.locator('.line-number', { hasText: new RegExp(`^${line}(:|$)`) }) })
      .waitFor();
    await this.page.locator('.debug-top-stack-frame-line').first().waitFor({ state: 'attached' });
  }

  /** A section of the side bar. */
  pane(title: string): Locator {
    const header = this.page.locator('.pane-header h3.title', {
      hasText: new RegExp(`^${title}$`),
    });
    return this.page.locator('.pane', { has: header });
  }

  async setExpanded(title: string, expanded: boolean): Promise<void> {
    const header = this.pane(title).locator('.pane-header');
    if ((await header.getAttribute('aria-expanded')) === String(expanded)) return;
    await header.locator('h3.title').click();
  }

  /** Gives the Run and Debug side bar to these sections alone. */
  async showOnly(...titles: string[]): Promise<void> {
    for (const title of titles) await this.setExpanded(title, true);
    const others = debugPanes.filter((title) => !titles.includes(title));
    for (const title of others) await this.setExpanded(title, false);
  }

  row(pane: string, text: Text): Locator {
    return this.pane(pane).locator('.monaco-list-row', { hasText: text }).first();
  }

  async expand(pane: string, text: Text): Promise<void> {
    const row = this.row(pane, text);
    await row.locator('.monaco-tl-twistie.collapsible').click();
    // The rows below move when the first child arrives.
    const level = Number(await row.getAttribute('aria-level')) + 1;
    const index = Number(await row.getAttribute('data-index')) + 1;
    await this.pane(pane).locator(`[data-index="${index}"][aria-level="${level}"]`).waitFor();
  }

  /** Chooses from a row's context menu. */
  async menu(row: Locator, entry: string): Promise<void> {
    await row.click({ button: 'right', position: { x: 60, y: 10 } });
    // A menu ignores clicks for its first moments, but not keys.
    await this.page.getByRole('menuitem', { name: new RegExp(`^${entry}`) }).hover();
    await this.press('Enter');
  }

  status(text: Text): Locator {
    return this.page.locator('.statusbar-item', { hasText: text });
  }

  /** A line of an editor or of the Output panel. There, spaces are no-break spaces. */
  line(pattern: RegExp): Locator {
    return this.page.locator('.view-line', { hasText: pattern }).first();
  }

  /** Waits for an editor with such a line to take the focus, which closes any menu that is open. */
  async editorShows(pattern: RegExp): Promise<void> {
    await this.page
      .locator('.monaco-editor.focused .view-line', { hasText: pattern })
      .first()
      .waitFor();
  }

  /** The page of the webview that was opened last. */
  webview(): FrameLocator {
    return this.page.locator('iframe.webview').last().contentFrame().frameLocator('#active-frame');
  }

  dialogButton(text: string): Locator {
    return this.page.locator('.monaco-dialog-box .monaco-button', { hasText: text });
  }

  popUp(text: Text): Locator {
    return this.page.locator('.notification-toast', { hasText: text }).first();
  }

  /** The error pop-ups that are showing. */
  errors(): Promise<string[]> {
    return this.page.locator('.notification-toast:has(.codicon-error)').allInnerTexts();
  }

  /** A window that only vanishes is waited for, and its extensions and its game run on. */
  async close(): Promise<void> {
    await this.page.goto('about:blank');
    await this.page.context().close();
  }
}
