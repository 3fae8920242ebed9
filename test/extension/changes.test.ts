import { copyDemo } from '../support/game';
import { inVsCode } from '../support/vscode/suite';

inVsCode('edit and continue', copyDemo, (step) => {
  step('builds, and goes on in the edited source', async (code) => {
    await code.toggleBreakpoint('player.cpp', 21);
    await code.start('Launch the demo in Dolphin');
    await code.stoppedAt('Player::hurt', 21);
    await code.openFile('player.cpp', 20);
    await code.press('End');
    await code.press('Enter');
    await code.page.keyboard.insertText('int doubled = damage * 0 + 1234;');
    await code.page.locator('.debug-toolbar').getByLabel('Apply Changes').click();
    await code.row('Call Stack', /Player::hurt.*\(old code\)/).waitFor();
    await code.command('Debug: Continue');
    await code.stoppedAt('Player::hurt', 22);
    await code.row('Variables', /doubled =\s*1234/).waitFor();
  });

  step('offers a restart for what it cannot apply', async (code) => {
    await code.openFile('world.cpp', 3);
    await code.page.keyboard.insertText('Player gOther;');
    await code.command('Antumbra: Apply Changes');
    await code
      .popUp(/gOther needs a constructor/)
      .getByRole('button', { name: 'Restart' })
      .waitFor();
    await code.command('Notifications: Clear All Notifications');
    await code.popUp('gOther').waitFor({ state: 'hidden' });
  });
});
